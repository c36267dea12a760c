"""Each table and column, declared once. Checks, DDL, comments, templates and the dictionary use these."""
