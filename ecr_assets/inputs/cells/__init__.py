"""What one cell says: a number, a date, a time, a zone, a period or a unit of measure."""
