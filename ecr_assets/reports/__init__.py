"""What people read: the month's report and workbook, buyers' statements, and explanations of a charge."""
