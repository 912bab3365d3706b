"""A gap report in words, tables, figures and a page, and its files."""
