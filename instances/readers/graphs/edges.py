"""Edge lists, in any format that holds a table, OR-Library's p-median files among them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from instances.base import spellings
from instances.base.arrays import Floats, Ints
from instances.graphs import Graph
from instances.readers import limits
from instances.readers.formats import read_table
from instances.readers.graphs.adjacency import adjacency_graph
from instances.readers.graphs.long_lists import read_plain
from instances.readers.graphs.network import Network, doubt_direction, text_labels, with_directions
from instances.readers.graphs.numbering import distinct_ids, end_cells, number_text, number_whole
from instances.readers.tables import count_line
from instances.readers.tables.header import Purpose
from instances.readers.tables.table import Column, Table
from instances.readers.understanding import FileReading

_SAYS_DIRECTED = re.compile(r"(?im)^(# *directed\b|% *asym\b)")
_ARROWS = {"-", "--", "->", "-->", "<->", "=>", "→", ":"}
_WEIGHT_ENTRY = re.compile(r"""['"]weight['"]: *(?:np\.\w+\()?([-+.\de]+)""")


def read_edges(
    file: FileReading, data: bytes, purpose: Purpose, weighted: bool, directed: bool | None
) -> Network:
    """`purpose` has the columns, if given, and the ids of the groups file as evidence."""
    names = purpose.names
    table, whole = _rows(file, data, purpose, weighted)
    if re.search(r"(?m)^% *bip\b", table.comments):
        file.refuse("a bipartite graph numbers its two sides apart; read it with --sets FILE --columns 1,2")
    if whole is None and not names and (matrix := adjacency_graph(table, weighted, directed)):
        return Network(matrix)
    source, target, weight = _columns(table, names)
    if whole is None:
        whole = table.cells.whole(end_cells(table, source, target)).reshape(2, -1)
    first = count_line.first_numbers(table)
    if first and _opens_with_counts(table, first, whole[:, 1:], (source, target), purpose):
        table, whole = count_line.take_counts(table, first), whole[:, 1:]
    edges = whole.shape[1]
    _check_counts(table, edges)
    nodes, (sources, targets) = (
        number_whole(whole) if whole.min() >= 0 else number_text(table, source, target)
    )
    if weight and not weighted:
        file.note(
            f"column {weight} was not used: edge weights count with --kernel, --radius or --influence-model"
        )
    weights = _weights(table, weight, bool(names)) if weight and weighted else None
    graph = Graph(text_labels(nodes), sources, targets, bool(directed), weights)
    if directed is None:
        graph = _with_stated_direction(table, graph)
    promised = table.counts[0] if len(table.counts) > 1 or table.counts not in ((), (edges,)) else 0
    if promised > limits.MOST_NODES:
        file.refuse(f"counts more than {limits.MOST_NODES:,} nodes, the limit")
    if table.counts not in ((), (edges,)) and promised < len(nodes):
        text = f"the first line is neither an edge like the rest, nor a count of their {len(nodes):,} nodes"
        if file.hints.first_line != "counts":
            file.refuse(f"{text}; to pass over it, use --first-line graph=counts")
        file.warn(f"the first line counts {promised:,} nodes, but the edges have {len(nodes):,}")
    return Network(graph, promised=promised)


def _rows(file: FileReading, data: bytes, purpose: Purpose, weighted: bool) -> tuple[Table, Ints | None]:
    """The whole table, or just its top and every edge's ends."""
    if plain := read_plain(file, data, purpose):
        top, (source, target, weight) = plain[0], _columns(plain[0], purpose.names)
        needs_more = (weighted and weight) or top.named(["type"]) or len(top.columns) > 5
        if (source.position, target.position) == (0, 1) and not needs_more:
            return plain
    return read_table(file, data, purpose), None


def _columns(table: Table, names: Sequence[str]) -> tuple[Column, Column, Column | None]:
    file, columns = table.file, list(table.columns)
    if names:
        chosen = [table.column(name) for name in names]
        if len(set(chosen)) < len(chosen):
            file.refuse("--columns names one column twice")
        return chosen[0], chosen[1], chosen[2] if len(chosen) > 2 else None
    if len(columns) < 2:
        file.refuse(
            f"{table.cells.row_text(0)} is no plain edge, which needs two columns, outside any brackets; "
            "see --separator"
        )
    if len(columns) > 2 and set(table.sample(columns[1])) <= _ARROWS:
        del columns[1]
    if table.has_header and len(columns) > 2 and not columns[0].name:
        del columns[0]  # the index of pandas or R
    pairs = ((table.named([start]), table.named([end])) for start, end in spellings.ENDS)
    source, target = next(((a, b) for a, b in pairs if a and b), (None, None))
    weight = table.named(spellings.EDGE_WEIGHTS)
    if source is None or target is None:
        rest = [column for column in columns if column != weight or len(columns) == 2]
        if (
            len(rest) > 2
            and table.has_header
            and table.is_counter(rest[0])
            and "id" in spellings.key(rest[0].name)
        ):
            file.refuse(
                f"column {rest[0]} may number the edges; name their ends with --columns SOURCE,TARGET"
            )
        source, target = rest[:2]
        if weight in (source, target) and len(spellings.key(weight.name if weight else "")) > 1:
            file.warn(f"column {weight} was read as an end of each edge, since there is no other")
        if table.has_header and len(rest) > 2:
            file.note(f"edges run from column {source} to column {target}; --columns chooses others")
    if all(text.endswith(":") or text.startswith(("(", "[")) for text in table.sample(source)):
        file.refuse(
            f"{table.cells.row_text(0)} is no plain edge. Lists of neighbours go in --sets; "
            "if the ids are meant, use --columns 1,2"
        )
    others = [column for column in columns if column not in (source, target)]
    if weight not in others:
        unnamed = [c for c in others if spellings.key(c.name) not in ("id", "type", "label", "key")]
        weight = unnamed[0] if unnamed else None
    return source, target, weight


def _opens_with_counts(
    table: Table, first: tuple[int, ...], below: Ints, ends: tuple[Column, Column], purpose: Purpose
) -> bool:
    if table.file.format == "pmed":
        return True
    if max(first[1:]) < below.shape[1] // 2:  # no count of edges is so low, which spares a pass
        return False
    ids = distinct_ids(below) if below.min() >= 0 else None
    if ids is None:
        distinct = len(table.cells.coded(end_cells(replace(table, rows=table.rows[1:]), *ends))[1])
    else:
        distinct = len(ids)
    return count_line.opens_with_edge_counts(table.file, first, below.shape[1], ids, distinct, purpose.known)


def _check_counts(table: Table, found: int) -> None:
    file, said = table.file, table.counts
    if len(said) > 1:
        square = len(said) == 3 and said[0] == said[1] != found
        edges = said[2] if square else said[1]
        if edges not in (2 * found, found / 2):
            count_line.check_rows(file, edges, found, "edges", count_line.edge_slack(found))
        else:
            file.warn(f"the first line counts {edges:,} edges and {found:,} follow: each way, or cut short?")
        if len(said) == len(table.columns) == 3 and not square:
            file.format = "pmed"
            file.note(f"the first line suggests k = {said[2]}")
    elif file.format == "pmed":
        file.refuse("a p-median file opens with three counts: nodes, edges and p")
    stated = re.search(r"(?i)Nodes: \d+,? Edges: (\d{1,12})", table.comments)
    if stated and found not in (int(stated[1]), 2 * int(stated[1])):
        file.warn(f"a comment counts {int(stated[1]):,} edges, but {found:,} follow; is the file cut short?")


def _weights(table: Table, column: Column, asked: bool) -> Floats | None:
    sample = table.sample(column)
    if sample[0].startswith("{"):  # as networkx's write_edgelist leaves them
        found = [_WEIGHT_ENTRY.search(text) for text in table.texts(column)]
        if all(text == "{}" for text in table.texts(column)):
            return None
        lacking = np.array([not (entry and spellings.is_number(entry[1])) for entry in found])
        table.refuse_any(
            lacking, [column], "the edge has no 'weight'; --columns 1,2 makes every edge count 1"
        )
        return np.array([float(entry[1]) for entry in found if entry])
    if not asked and spellings.key(column.name) not in spellings.EDGE_WEIGHTS:
        advice = "--columns SOURCE,TARGET[,WEIGHT] chooses"
        if all(map(spellings.is_word, sample)) and table.has_header:
            table.file.warn(f"no column holds edge weights, so every edge counts 1; {advice}")
            return None
        if table.has_header or len(table.columns) > 3:
            table.file.warn(f"column {column} was taken for the edge weights; {advice}")
    rivals = [c for c in table.columns if c != column and spellings.key(c.name) in spellings.EDGE_WEIGHTS]
    say = table.file.warn if rivals and not asked else table.file.note
    say(f"edge weights are in column {column}" + "; --columns chooses another" * bool(rivals))
    return table.amounts([column], "edge weight")[:, 0]


def _with_stated_direction(table: Table, graph: Graph) -> Graph:
    """Gephi states each edge's direction in a column; SNAP and KONECT mention it in a comment."""
    if kind := table.named(["type"]):
        codes, texts = table.cells.coded(table.cells_of(kind))
        if {text.casefold() for text in texts} <= {"directed", "undirected", "mutual"}:
            return with_directions(graph, np.array([text.casefold() == "directed" for text in texts])[codes])
    if _SAYS_DIRECTED.search(table.comments):
        doubt_direction(table.file, graph, "a comment calls the graph directed")
    return graph
