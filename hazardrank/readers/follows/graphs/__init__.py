"""Graph files, each parsed into a `Graph` that knows nothing yet of accounts or of following."""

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
    # By key. None in a format without a list of nodes, whose keys are the accounts themselves.
    nodes: Mapping[str, Attributes] | None
    edges: Iterable[Edge | Reject]
