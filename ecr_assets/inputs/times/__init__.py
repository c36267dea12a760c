"""From dates, hours and time stamps as they are written to hours in UTC."""
