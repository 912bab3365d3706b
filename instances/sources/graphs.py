"""Instances from --graph."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from instances.base.labels import some
from instances.coverage import Coverage
from instances.distances.paths import PathDistances
from instances.facility import FacilityLocation
from instances.graphs import WEIGHT, Graph
from instances.inputs.parallel_edges import LAST, SHORTEST, ParallelEdges
from instances.instance import Instance
from instances.population import PerUser
from instances.readers.formats import open_file
from instances.readers.graphs.document import document_network
from instances.readers.graphs.edges import read_edges
from instances.readers.graphs.gexf import read_gexf
from instances.readers.graphs.gml import read_gml
from instances.readers.graphs.graphml import read_graphml
from instances.readers.graphs.market import market_graph, matrix_graph
from instances.readers.graphs.network import Network, sorted_nodes
from instances.readers.graphs.pajek import read_pajek
from instances.readers.tables.arrays import read_arrays
from instances.readers.tables.header import Purpose
from instances.readers.understanding import ARRAYS, GRAPH_DOCUMENTS, FileReading
from instances.sources.populations import PopulationReader
from instances.sources.source import Source
from instances.sources.user_table import UserTable
from instances.sources.utility import doubt_distances, kernel_options
from instances.sources.values import listed

_DOCUMENT_READERS = {"gml": read_gml, "graphml": read_graphml, "gexf": read_gexf, "pajek": read_pajek}


def graph_instance(
    source: Source, file: FileReading, people: PopulationReader
) -> tuple[Instance, list[UserTable]]:
    network = _read(source, file, people)
    graph = network.graph
    if network.other_names is not None and len(known := people.ids_unaided()):
        fitting = [sum(name in known for name in names) for names in (graph.nodes, network.other_names)]
        if fitting[0] < fitting[1]:
            network = _read(replace(source, node_label="id"), file, people)
            graph, file.notes = network.graph, [note for note in file.notes if "--node-label" not in note]
            file.note("nodes go by their ids, as in the groups file")
    own = UserTable.of(network.nodes, graph.nodes) if network.nodes else None
    if people.file is None:
        extra = _promised_nodes(file, graph, network.promised)
    elif extra := people.further_users(graph.nodes, file):
        say = people.file.warn if len(extra) > 10 * len(graph.nodes) else people.file.note
        say(f"nodes that have no edge, and appear only here: {len(extra):,} ({some(extra)})")
    if extra:
        graph = sorted_nodes(graph, extra)[0]
    if network.promised > len(graph.nodes):
        file.warn(
            f"the first line counts {network.promised:,} nodes, but only {len(graph.nodes):,} are named"
        )
    file.nodes, file.edges, file.directed = len(graph.nodes), len(graph.sources), graph.directed
    if loops := int((graph.sources == graph.targets).sum()):
        file.note(f"self-loops: {loops:,}")
    instance = _model(
        source, file, _without_doubles(source, file, graph), *people.describe(graph.nodes, file, own)
    )
    return instance, [user_table for user_table in (own, people.user_table) if user_table]


def _without_doubles(source: Source, file: FileReading, graph: Graph) -> Graph:
    """Settle which of parallel edges counts. Left as they are, the last does."""
    rule = source.repeated_edges or (LAST if file.format == "pmed" else None)
    if rule == LAST or not (parallel := ParallelEdges.find(graph)):
        return graph
    if rule == SHORTEST or (file.format in GRAPH_DOCUMENTS and source.influence_model is None):
        file.note(f"of parallel edges the shortest counts: {parallel.example}")
        return parallel.at_their_least()
    advice = "--repeated-edges shortest or last chooses one"
    if (
        not graph.directed
        and source.directed is None
        and not ParallelEdges.find(replace(graph, directed=True))
    ):
        advice = f"--directed gives each direction its own, or {advice}"
    file.warn(f"{parallel.example}, and only the last counts; {advice}")
    return graph


def _read(source: Source, file: FileReading, people: PopulationReader) -> Network:
    data, columns = open_file(file), listed(source.columns)
    weighted = source.weighs_edges
    if len(columns) == 3 and not weighted:
        file.warn(f"{columns[2]!r} is not used: weights count with --kernel, --radius or --influence-model")
    if file.format in _DOCUMENT_READERS:
        if columns and [name.casefold() for name in columns[:2]] != ["source", "target"]:
            file.refuse(f"for {file.format}, --columns is source,target[,WEIGHT]")
        document = _DOCUMENT_READERS[file.format](file, data)
        weight = columns[2] if len(columns) == 3 else None
        weighted = weighted and len(columns) != 2
        return document_network(file, document, source.node_label, weight, weighted, source.directed)
    if source.node_label:
        file.refuse("--node-label has an effect only on GML, GraphML, GEXF and Pajek")
    if file.format == "mtx":
        if columns:
            file.refuse("--columns has no effect on Matrix Market")
        return Network(market_graph(file, data, weighted, source.directed))
    if file.format in ARRAYS and not columns:
        values = read_arrays(file, data, Purpose()).values
        if not isinstance(values, np.ndarray):
            return Network(matrix_graph(file, values, False, 0, weighted, source.directed))
    return read_edges(
        file, data, Purpose("edges", tuple(columns), people.ids_unaided), weighted, source.directed
    )


def _promised_nodes(file: FileReading, graph: Graph, promised: int) -> list[str]:
    """Nodes with no edge, which only the line of counts tells of."""
    if promised <= len(graph.nodes):
        return []
    first, present = int("0" not in graph.nodes), set(graph.nodes)
    extra = [name for name in map(str, range(first, first + promised)) if name not in present]
    if len(extra) + len(present) != promised:
        return []
    file.note(f"nodes that the first line counts, but that have no edge: {len(extra):,} ({some(extra)})")
    return extra


def _model(source: Source, file: FileReading, graph: Graph, groups: PerUser, weights: PerUser) -> Instance:
    if graph.weights is not None and (source.kernel or source.radius is not None):
        doubt_distances(source, file, graph.weights)
    if source.kernel:
        options = kernel_options(source, lambda: PathDistances(graph, WEIGHT, LAST))
        return FacilityLocation.from_graph(
            graph,
            groups,
            weights=weights,
            repeated_edges=LAST,
            reach_everyone=source.reach_everyone,
            **options,
        )
    if source.influence is None and source.influence_model is None:
        return Coverage.from_graph(graph, groups, weights=weights, radius=source.radius, repeated_edges=LAST)
    from instances.influence.model import Influence

    given: dict[str, Any] = {
        "p": source.influence if graph.weights is None else WEIGHT,
        "model": source.influence_model,
        "epsilon": source.influence_epsilon,
        "simulations": source.simulations,
        "seed": source.influence_seed,
    }
    if given["p"] is None and source.influence_model == "ic":
        file.refuse("has no edge weights to serve as probabilities; give one for all with --influence P")
    return Influence(
        graph, groups, weights=weights, **{k: value for k, value in given.items() if value is not None}
    )
