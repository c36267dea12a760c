"""A month's sources as arrays, with one row an hour and one column a source."""
