"""Showing things to people: one `Table`, and a module for each form that it can take.

Users' text is never read as markup, as an escape code or as a formula.
"""
