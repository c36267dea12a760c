"""From quantities to money: rates, members' shares, the monthly adjustment and the statements."""
