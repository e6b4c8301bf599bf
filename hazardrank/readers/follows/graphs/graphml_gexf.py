"""GraphML and GEXF, streamed through expat.

networkx is not used, because it holds the whole document in memory, expands entities, and gives no
line numbers.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from hazardrank.readers.decoding import limits
from hazardrank.readers.decoding.source import Source
from hazardrank.readers.decoding.text import open_text
from hazardrank.readers.follows.graphs import Edge, Graph

_CHUNK = 1 << 16
# No handle, id or weight is longer, so the rest of an attribute is not kept.
_LONGEST_VALUE = 300
_EXPORT_AGAIN = "Export the graph again, or save its edges as CSV."


@dataclass
class _Element:
    """A node or an edge: its XML attributes, and the data inside it by name."""

    tag: str
    line: int
    own: dict[str, str]
    directed: bool
    data: dict[str, str] = field(default_factory=dict)


def xml_graph(source: Source) -> Graph:
    """Parse the file in two passes, because an edge may come before its nodes."""
    nodes: dict[str, dict[str, str]] = {}
    for node in _Parser(source, "node").elements():
        nodes[node.own.get("id", "")] = node.data
        if len(nodes) > limits.NODES:
            problem = f"it has more nodes than the limit of {limits.NODES:,}"
            raise source.error(node.line, problem, "Save its edges as CSV, which has no limit.")
    edges = (
        Edge(e.line, e.own.get("source", ""), e.own.get("target", ""), e.data, e.directed)
        for e in _Parser(source, "edge").elements()
    )
    return Graph(nodes, edges)


class _Parser:
    def __init__(self, source: Source, wanted: str) -> None:
        self.source, self.wanted = source, wanted
        self.expat = expat.ParserCreate()
        self.expat.StartElementHandler = self._start
        self.expat.EndElementHandler = self._end
        self.expat.CharacterDataHandler = self._text
        self.expat.EntityDeclHandler = self.expat.SkippedEntityHandler = self._refuse_entity
        self.finished: list[_Element] = []
        self.open: list[_Element] = []
        self.depth = 0
        # The names and defaults of attributes, by the key that elements use for them.
        self.names: dict[str, str] = {}
        self.defaults: dict[str, str] = {}
        self.declaring, self.declared_for = "", ""
        # Whether edges are directed, for each open graph: a node may hold a graph of its own.
        self.directed = [True]
        # The dictionary and the key that receive the text being read.
        self.filling: tuple[dict[str, str], str] | None = None

    def elements(self) -> Iterator[_Element]:
        fed = 0
        with open_text(self.source) as stream:
            chunk = stream.read(_CHUNK).lstrip()
            try:
                while chunk:
                    self.expat.Parse(chunk)
                    yield from self.finished
                    self.finished.clear()
                    fed += len(chunk.encode())
                    unparsed = fed - self.expat.CurrentByteIndex
                    if unparsed > limits.RECORD_SIZE:
                        raise self.source.too_large(self.expat.CurrentLineNumber)
                    chunk = stream.read(max(_CHUNK, unparsed))
                self.expat.Parse("", True)
            except expat.ExpatError as error:
                problem = f"the XML is damaged or cut ({expat.ErrorString(error.code)})"
                raise self.source.error(error.lineno, problem, _EXPORT_AGAIN) from None
        yield from self.finished

    def _start(self, name: str, own: dict[str, str]) -> None:
        tag, line = name.rpartition(":")[2], self.expat.CurrentLineNumber
        self.depth += 1
        if self.depth > limits.NESTING:
            problem = f"it is nested deeper than the limit of {limits.NESTING} levels"
            raise self.source.error(line, problem, _EXPORT_AGAIN)
        if tag in ("node", "edge"):
            self.open.append(self._element(tag, line, own))
        elif tag in ("data", "attvalue") and self.open:
            key = own.get("key") or own.get("for") or own.get("id", "")
            self._fill(self.open[-1].data, self.names.get(key, key), own.get("value", ""))
        elif tag == "NodeLabel" and self.open:  # yEd keeps the label inside its drawing
            self._fill(self.open[-1].data, "label", "")
        elif tag == "graph":
            # GraphML requires this attribute. In GEXF, edges are undirected if it is missing.
            default = own.get("edgedefault") or own.get("defaultedgetype")
            self.directed.append(default == "directed" if default else self.directed[0])
        elif tag == "gexf":
            self.directed = [False]
        elif tag == "hyperedge":
            self.source.warn("its hyperedges were left out.", line, once="hyperedge")
        else:
            self._declare(tag, own)

    def _element(self, tag: str, line: int, own: dict[str, str]) -> _Element:
        kind = own.get("directed") or own.get("type")
        directed = kind in ("true", "1", "directed") if kind else self.directed[-1]
        data = {key: own[key][:_LONGEST_VALUE] for key in ("label", "weight") if key in own}
        return _Element(tag, line, own, directed, self.defaults | data)

    def _declare(self, tag: str, own: dict[str, str]) -> None:
        if tag == "attributes":
            self.declared_for = own.get("class", "")
        elif tag in ("key", "attribute"):
            kind = own.get("for", "all") if tag == "key" else self.declared_for
            name = own.get("attr.name") or own.get("title") or own.get("id", "")
            self.declaring = name if kind in (self.wanted, "all") else ""
            if self.declaring:
                self.names[own.get("id", "")] = name
        elif tag == "default" and self.declaring:
            self._fill(self.defaults, self.declaring, "")

    def _fill(self, values: dict[str, str], name: str, value: str) -> None:
        values[name], self.filling = value[:_LONGEST_VALUE], (values, name)

    def _text(self, text: str) -> None:
        if self.filling:
            values, name = self.filling
            values[name] = (values[name] + text).lstrip()[:_LONGEST_VALUE]

    def _end(self, name: str) -> None:
        tag = name.rpartition(":")[2]
        self.depth, self.filling = self.depth - 1, None
        if tag == "graph":
            self.directed.pop()
        elif tag in ("node", "edge") and (element := self.open.pop()).tag == self.wanted:
            self.finished.append(element)

    def _refuse_entity(self, *_: object) -> None:
        raise self.source.error(
            self.expat.CurrentLineNumber,
            "it has XML entities of its own, which could exhaust memory or read other files",
            _EXPORT_AGAIN,
        )


def has_root(head: str, tag: str) -> bool:
    return head.lstrip().startswith("<") and bool(re.search(rf"<(?:\w+:)?{tag}[\s>]", head))
