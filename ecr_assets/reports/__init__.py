"""The month's report, members' statements and the index, and writing them and the invoices to files."""
