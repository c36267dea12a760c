"""The programs that write the generated pages."""
