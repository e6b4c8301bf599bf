"""A JSON object with a list of nodes and a list of links."""

from collections.abc import Iterator
from typing import Any

from hazardrank.readers.decoding.cells import cell_text
from hazardrank.readers.decoding.json_values import Value, is_json, json_values
from hazardrank.readers.decoding.source import Source
from hazardrank.readers.follows.graphs import Edge, Graph
from hazardrank.readers.formats.entries import Json
from hazardrank.readers.records import Reject

_LINKS = ("links", "edges", "adjacency")
# The attributes by which links may name nodes, best first. "" means the position in the list.
_KEYS = ("id", "key", "index", "", "name", "label", "screen_name", "username", "handle")


def is_node_link(source: Source, head: str) -> bool:
    is_likely = any(f'"{key}"' in head for key in ("nodes", *_LINKS)) and is_json(source)
    return is_likely and _parts(next(json_values(source), None)) is not None


def node_link_graph(source: Source) -> Graph:
    values = json_values(source)
    value = next(values)
    parts = _parts(value)
    assert isinstance(value, Value) and parts
    if extra := next(values, None):
        raise source.error(
            extra.line, "there is more data after the graph", "Save one graph per file."
        )
    nodes = [_attributes(node) for node in parts["nodes"]]
    options = value.data.get("options")
    directed = parts.get("directed") is not False and not (
        isinstance(options, dict) and options.get("type") == "undirected"
    )
    edges = list(_edges(value, parts, nodes, directed))
    keys = _keys(source, nodes, edges, is_networkx="multigraph" in parts)
    return Graph(dict(zip(keys, nodes, strict=True)), edges)


def _parts(value: Value | Reject | None) -> Json | None:
    data = value.data if isinstance(value, Value) and isinstance(value.data, dict) else {}
    # Cytoscape and the JSON Graph Format keep the lists one level down.
    for inner in (data, data.get("elements"), data.get("graph")):
        if isinstance(inner, dict) and isinstance(inner.get("nodes"), list):
            key = next((key for key in _LINKS if isinstance(inner.get(key), list)), None)
            return {**data, **inner, "listed_as": key} if key else None
    return None


def _edges(
    value: Value, parts: Json, nodes: list[dict[str, str]], directed: bool
) -> Iterator[Edge]:
    key = parts["listed_as"]
    items = value.items(key) if key in value.data else (value._replace(data=d) for d in parts[key])
    for place, (line, link, *_) in enumerate(items):
        if key == "adjacency":
            first = nodes[place].get("id", "") if place < len(nodes) else ""
            for other in map(_attributes, link if isinstance(link, list) else [{}]):
                yield Edge(line, first, other.get("id", ""), other, directed)
            continue
        if isinstance(link, list):
            link = dict(zip(("source", "target", "weight"), link, strict=False))
        found = _attributes(link)
        if "value" in found:  # d3's word for it
            found.setdefault("weight", found["value"])
        first, second = (found.get(a, found.get(b, "")) for a, b in (_SOURCE, _TARGET))
        is_mutual = found.get("undirected") == "True" or found.get("directed") == "False"
        yield Edge(line, first, second, found, directed and not is_mutual)


_SOURCE, _TARGET = ("source", "from"), ("target", "to")


def _attributes(item: Any) -> dict[str, str]:
    if not isinstance(item, dict):
        return {"id": cell_text(item)}
    for holder in ("data", "attributes", "metadata"):
        if isinstance(item.get(holder), dict):
            item = item[holder] | {key: value for key, value in item.items() if key != holder}
    # d3 replaces each end of a link by its node.
    return {
        key: cell_text(value.get("id", value.get("index")) if isinstance(value, dict) else value)
        for key, value in item.items()
    }


def _keys(
    source: Source, nodes: list[dict[str, str]], edges: list[Edge], is_networkx: bool
) -> list[str]:
    """The key by which links name each node: the attribute that matches the most link ends."""
    ends = {end for edge in edges for end in (edge.source, edge.target)}
    columns = {
        key: [node.get(key, "") if key else str(place) for place, node in enumerate(nodes)]
        for key in _KEYS
    }
    covered = {
        key: len(ends.intersection(column))
        for key, column in columns.items()
        if len(set(column)) == len(column) or key == "id"
    }
    best = max(covered, key=covered.__getitem__)
    is_open = ends and covered[""] == covered[best] and columns[""] != columns[best]
    if is_open and not is_networkx:
        source.warn(
            f"its links may name nodes by their {best} or by their place in the list, and the "
            f"{best} was used. If that is wrong, remove or rename the nodes' {best}."
        )
    return columns[best]
