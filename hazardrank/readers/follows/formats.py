"""The formats of follow files. A file is read by the first entry that recognises it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from hazardrank.readers.decoding.json_values import is_json
from hazardrank.readers.decoding.source import Source
from hazardrank.readers.decoding.text import open_text
from hazardrank.readers.decoding.unpack import starts_with
from hazardrank.readers.follows.from_graph import graph_follows
from hazardrank.readers.follows.from_lists import holds_lists, json_follows
from hazardrank.readers.follows.from_table import table_follows
from hazardrank.readers.follows.graphs import Graph, graphml_gexf, matrix, node_link, plain_text
from hazardrank.readers.records import Follow, Reject

_Read = Callable[[Source], Iterator[Follow | Reject | None]]
_HEAD = 1 << 14


@dataclass(frozen=True)
class FollowFormat:
    name: str
    # For the manual's table of formats.
    note: str
    # Called with the file and the start of its text, which is "" for a workbook or Parquet.
    recognises: Callable[[Source, str], object]
    # Yields None for a valid record that says there is no follow.
    read: _Read


def _graph(
    parse: Callable[[Source], Graph],
    ends: tuple[str, str] | None = ("an edge's source", "its target"),
) -> _Read:
    return lambda source: graph_follows(source, parse(source), ends)


FOLLOW_FORMATS = (
    FollowFormat(
        "GraphML",
        "From igraph, networkx, Gephi or yEd",
        lambda _, head: graphml_gexf.has_root(head, "graphml"),
        _graph(graphml_gexf.xml_graph),
    ),
    FollowFormat(
        "GEXF",
        "From Gephi or networkx. The times of a dynamic graph are not read.",
        lambda _, head: graphml_gexf.has_root(head, "gexf"),
        _graph(graphml_gexf.xml_graph),
    ),
    FollowFormat(
        "node-link JSON",
        "From d3, networkx, Cytoscape or graphology; links may name nodes by id or by position",
        node_link.is_node_link,
        _graph(node_link.node_link_graph),
    ),
    FollowFormat(
        "lists of accounts in JSON",
        "Saved API pages, a personal archive, pairs, or a list for each account",
        lambda source, _: is_json(source) and holds_lists(source),
        json_follows,
    ),
    FollowFormat(
        "GML",
        "Undirected unless it says `directed 1`",
        lambda _, head: plain_text.GML_START.search(head),
        _graph(plain_text.gml_graph),
    ),
    FollowFormat(
        "Pajek",
        "Arcs and edges, also as lists or a matrix",
        lambda _, head: plain_text.PAJEK_START.search(head),
        _graph(plain_text.pajek_graph),
    ),
    FollowFormat(
        "an adjacency matrix",
        "Text or xlsx, with accounts in the header. The row is the source.",
        lambda source, _: not is_json(source) and matrix.is_matrix(source),
        _graph(matrix.matrix_graph, ("a row's account", "a column's account")),
    ),
    FollowFormat(
        "a weighted edge list",
        "No header, as from networkx, SNAP or KONECT. It needs `follow_direction`.",
        lambda source, head: head and not is_json(source) and plain_text.is_edge_list(source, head),
        _graph(plain_text.edge_list_graph, None),
    ),
    FollowFormat(
        "a table of follows",
        "Edges under the headers below, or one account's list",
        lambda *_: True,
        table_follows,
    ),
)


def follow_format(source: Source) -> FollowFormat:
    head = ""
    if not starts_with(source, rb"PAR1|PK\x03\x04"):
        with open_text(source) as stream:
            head = stream.read(_HEAD)
    return next(entry for entry in FOLLOW_FORMATS if entry.recognises(source, head))
