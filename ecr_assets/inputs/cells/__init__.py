"""From a column's cells to numbers, flags and ids."""
