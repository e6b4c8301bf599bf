"""Parsers of graph files. Each returns a `Graph`, which `from_graph` then turns into follows."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from hazardrank.readers.records import Reject

Attributes = Mapping[str, str]


class Edge(NamedTuple):
    """An edge as a file states it. Its ends are the keys of nodes."""

    line: int
    source: str
    target: str
    attributes: Attributes
    directed: bool = True


class Graph(NamedTuple):
    # The nodes by key. None if the format has no list of nodes; the keys are then the accounts.
    nodes: Mapping[str, Attributes] | None
    edges: Iterable[Edge | Reject]
