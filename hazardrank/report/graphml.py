"""Write the networks as GraphML, for Gephi, igraph or NetworkX."""

from pathlib import Path
from typing import Any

import networkx as nx
import pyarrow.compute as pc

from hazardrank.report.results import Results
from hazardrank.report.text import printable
from hazardrank.study.sections import WHOLE_PERIOD


def write_networks(results: Results, folder: Path) -> None:
    """Who answers whom in each window, and who follows whom."""
    folder.mkdir()
    for window in results.windows:
        graph = _accounts(results, window.name)
        for edge in _rows(results, "responses", window.name):
            responder, target = edge.pop("responder"), edge.pop("target")
            if target in graph:
                graph.add_edge(responder, target, weight=edge.pop("responses"), **edge)
        nx.write_graphml_xml(graph, folder / f"responses-{window.slug}.graphml")
    graph = _accounts(results, WHOLE_PERIOD)
    graph.add_edges_from(results["follows"].itertuples(index=False))
    nx.write_graphml_xml(graph, folder / "follows.graphml")


def _accounts(results: Results, window: str) -> nx.DiGraph:
    graph = nx.DiGraph()
    for row in _rows(results, "influence", window):
        account = row.pop("account")
        graph.add_node(account, label=results.names[account], **row)
    return graph


def _rows(results: Results, table: str, window: str) -> list[dict[str, Any]]:
    """GraphML has no null, so what is missing is left out."""
    rows = results.tables[table].filter(pc.field("window") == window).drop_columns("window")
    return [
        {k: printable(v) if isinstance(v, str) else v for k, v in row.items() if v is not None}
        for row in rows.to_pylist()
    ]
