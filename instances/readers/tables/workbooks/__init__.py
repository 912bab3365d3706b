"""Workbooks: xlsx, xls and OpenDocument."""
