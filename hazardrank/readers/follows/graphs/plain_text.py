"""Graphs in plain text: GML, Pajek, and edge lists with no header."""

import re
from collections.abc import Iterator
from itertools import islice

from hazardrank.readers.decoding import limits
from hazardrank.readers.decoding.cells import cell_text
from hazardrank.readers.decoding.columns import HEADER_DEPTH
from hazardrank.readers.decoding.delimited import DECORATION
from hazardrank.readers.decoding.source import Source
from hazardrank.readers.decoding.text import open_text, survey
from hazardrank.readers.decoding.values import shown
from hazardrank.readers.follows.from_table import FOLLOWS
from hazardrank.readers.follows.graphs import Edge, Graph
from hazardrank.readers.records import Reject

GML_START = re.compile(r"^[ \t]*graph\s*\[", re.MULTILINE)
PAJEK_START = re.compile(r"^[ \t]*\*vertices\s+\d", re.MULTILINE | re.IGNORECASE)

_NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_END, _GAP = r'"?([^\s,;"|{}]+)"?', r"(?:\s*+[,;|]\s*+|\s++)"
# Two ends, and then a weight and perhaps a time, or the attributes as networkx prints them.
_LISTED_EDGE = re.compile(
    rf'\s*{_END}{_GAP}{_END}(?:{_GAP}(?:"?({_NUMBER})"?(?:{_GAP}\d{{9,}})?|(\{{.*\}})))?[\s,;]*'
)
_PRINTED_WEIGHT = re.compile(rf"""['"]weight['"]: (?:[\w.]+\()?({_NUMBER})""")
# The comments with which SNAP and KONECT mark an undirected graph.
_UNDIRECTED = re.compile(r"^(?:#\s*undirected|%\s*sym)\b", re.MULTILINE | re.IGNORECASE)
_PAJEK_WORD = re.compile(r'"([^"]*)"|(\S+)')


def gml_graph(source: Source) -> Graph:
    import networkx as nx

    with open_text(source) as stream:
        text = stream.read(limits.RECORD_SIZE + 1)
    if len(text) > limits.RECORD_SIZE:
        problem = f"it is over the limit of {limits.RECORD_SIZE // limits.MB} MB for GML"
        raise source.error(None, problem, "Save it as GraphML, or its edges as CSV.")
    # networkx takes only ASCII, and a repeated edge only in a multigraph.
    text = text.encode("ascii", "xmlcharrefreplace").decode()
    try:
        graph = nx.parse_gml(GML_START.sub(r"\g<0> multigraph 1 ", text, count=1), label=None)
    except (nx.NetworkXError, RecursionError, AttributeError, LookupError, TypeError, ValueError):
        raise source.error(None, "the GML is damaged or cut", "Export it again.") from None
    nodes = {str(key): _texts(data) for key, data in graph.nodes(data=True)}
    edges = [
        Edge(0, str(first), str(second), _texts(data), graph.is_directed())
        for first, second, data in graph.edges(data=True)
    ]
    return Graph(nodes, edges)


def _texts(data: dict[str, object]) -> dict[str, str]:
    texts = {key: cell_text(value) for key, value in data.items()}
    return {"weight": texts["value"]} | texts if "value" in texts else texts


def pajek_graph(source: Source) -> Graph:
    """Parse Pajek without networkx, which gives a file's *Arcs and *Edges the same direction."""
    nodes = {
        words[0]: {"label": words[1]} if words[1:] else {}
        for section, _, _, words in _pajek_lines(source)
        if section == "vertices"
    }
    return Graph(nodes, _pajek_edges(source))


def _pajek_edges(source: Source) -> Iterator[Edge]:
    for section, place, line, words in _pajek_lines(source):
        if section in ("arcs", "edges"):
            first, second, weight, *_ = *words, "", ""
            yield Edge(line, first, second, {"weight": weight}, section == "arcs")
        elif section in ("arcslist", "edgeslist"):
            yield from (Edge(line, words[0], end, {}, section == "arcslist") for end in words[1:])
        elif section == "matrix":
            for column, weight in enumerate(words, start=1):
                if weight.strip("0."):
                    yield Edge(line, str(place), str(column), {"weight": weight})


def _pajek_lines(source: Source) -> Iterator[tuple[str, int, int, list[str]]]:
    """Yield each line's section, position in that section, line number and words."""
    section, place, has_vertices = "", 0, False
    for number, line in numbered_lines(source):
        words = [quoted or bare for quoted, bare in _PAJEK_WORD.findall(line)]
        if not words[0].startswith("*"):
            yield section, (place := place + 1), number, words
            continue
        section, place = words[0][1:].lower(), 0
        if section == "vertices" and has_vertices:
            problem = "a second network, partition or vector starts here"
            raise source.error(number, problem, "Save the network alone, as a .net file.")
        has_vertices = has_vertices or section == "vertices"


def is_edge_list(source: Source, head: str) -> bool:
    """Whether this is an edge list. Two plain columns are one only if a comment marks a graph."""
    if source.inputs.follow_columns.follower:
        return False
    top = [_LISTED_EDGE.fullmatch(line) for _, line in islice(numbered_lines(source), HEADER_DEPTH)]
    says_more = head.startswith("%") or _UNDIRECTED.search(head)
    fitting = [bool(found and (found[3] or found[4] or says_more)) for found in top]
    has_header = top and top[0] and FOLLOWS.header_test(source)(top[0].group(1, 2)) == 2
    return bool(top) and fitting[0] and not has_header and sum(fitting) >= 0.8 * len(top)


def edge_list_graph(source: Source) -> Graph:
    with open_text(source) as stream:
        directed = not _UNDIRECTED.search(stream.read(1 << 12))

    def edges() -> Iterator[Edge | Reject]:
        for number, line in numbered_lines(source):
            if found := _LISTED_EDGE.fullmatch(line):
                printed = _PRINTED_WEIGHT.search(found[4] or "")
                weight = printed[1] if printed else found[3] or ""
                yield Edge(number, found[1], found[2], {"weight": weight}, directed)
            else:
                problem = f"{shown(line.strip())} is not two accounts and a weight"
                yield source.reject(number, problem, line)

    return Graph(None, edges())


def numbered_lines(source: Source) -> Iterator[tuple[int, str]]:
    """The lines that are neither empty nor comments."""
    if survey(source).has_huge_line:
        raise source.too_large(None)
    with open_text(source) as stream:
        for number, line in enumerate(stream, start=1):
            if line.lstrip(" \t\r\n,;")[:1] not in "#%" and not DECORATION.fullmatch(line):
                yield number, line
