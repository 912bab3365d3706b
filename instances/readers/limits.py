"""The limits on what is read. docs/input.md states them."""

MOST_BYTES = 3 * 2**30
"""Of a text table, after decompression. Pokec's profiles take 1.6 GiB; offsets must fit 32 bits."""
MOST_DOCUMENT_BYTES = 2**30
"""Of a graph or GIS format, JSON and the inside of a workbook, whose rows become Python objects."""
MOST_TOML_BYTES = 2**24
MOST_EXPANSION = 500
"""Decompressed over compressed size, once past FREE_EXPANSION_BYTES. Real tables stay under 100."""
FREE_EXPANSION_BYTES = 2**26
MOST_CELLS = 400_000_000
MOST_COLUMNS = 1_000_000
MOST_SHEET_CELLS = 50_000_000
MOST_NODES = 50_000_000
MOST_UNLISTED_VERTICES = 1_000_000
"""Of a Pajek file. Each takes a Python object."""
MOST_DEPTH = 100
