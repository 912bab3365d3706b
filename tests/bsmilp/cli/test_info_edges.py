"""What `info` calls an edge."""

import re
from pathlib import Path

import pytest


@pytest.mark.parametrize(("flags", "edges"), [("", 3), ("--directed", 5)])
def test_each_edge_counts_once(cli, flags, edges):
    Path("edges.txt").write_text("a b\nb a\nb c\nc b\nc b\nc c\n")
    record = cli(f"info --graph edges.txt --json {flags}").json
    assert (record["n_edges"], record["files"][0]["edges"], record["files"][0]["rows"]) == (edges, edges, 6)
    assert re.findall(r"(?m)^edges +(\d+)", cli(f"info --graph edges.txt {flags}").out) == [str(edges)] * 2
