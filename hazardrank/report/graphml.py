"""Write the networks as GraphML, for Gephi, igraph or NetworkX.

NetworkX's own writer holds the whole document in memory, which takes gigabytes for 200,000
accounts. So the text is put together here by Arrow, a batch of rows at a time.
"""

from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hazardrank.report.results import Results, places_of
from hazardrank.report.text import printable
from hazardrank.study.sections import WHOLE_PERIOD

# Gephi reads x and y as they are, and its marks are about ten units wide.
_GEPHI_SCALE = 1000
_ROWS_AT_ONCE = 20_000
_OPENING = (
    '<?xml version="1.0" encoding="utf-8"?>\n'
    '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
)
_TYPES = {
    "long": pa.types.is_integer,
    "double": pa.types.is_floating,
    "boolean": pa.types.is_boolean,
}
_IN_ATTRIBUTES = {'"': "&quot;", "\n": "&#10;", "\t": "&#9;"}
_MAY_NEED_ESCAPING = r'[^ -~]|["&<>]'


def write_networks(results: Results, positions: pd.DataFrame, folder: Path) -> None:
    """Who answers whom in each window, and who follows whom."""
    folder.mkdir()
    places = (positions * _GEPHI_SCALE).round(2)
    for window in results.windows:
        nodes = _accounts(results, window.name, places)
        edges = results.ties(window.name)[["responder", "target", "responses"]]
        named = pa.Table.from_pandas(edges, preserve_index=False)
        networks = {
            f"responses-{window.slug}": named.rename_columns(["source", "target", "weight"])
        }
        if window.name == WHOLE_PERIOD:
            networks["follows"] = results.tables["follows"].rename_columns(["source", "target"])
        _write(nodes, {folder / f"{name}.graphml": rows for name, rows in networks.items()})


def _accounts(results: Results, window: str, places: pd.DataFrame) -> pa.Table:
    rows = results.tables["influence"].filter(pc.field("window") == window)
    accounts, names = rows["account"].to_pandas(), results.short_names
    own_places = places.iloc[places_of(accounts, places.index)]
    own = {
        "id": rows["account"],
        "label": pa.array(names.iloc[places_of(accounts, names.index)], pa.string()),
        **{axis: pa.array(values) for axis, values in own_places.items()},
    }
    others = rows.drop_columns(["window", "account"])
    return pa.table(own | dict(zip(others.column_names, others.columns, strict=True)))


def _write(nodes: pa.Table, edges_by_path: dict[Path, pa.Table]) -> None:
    """`nodes` start with the column id, and edges with source and target. The rest are data.

    The nodes take most of the time, so their text is made once for all the files.
    """
    with ExitStack() as stack:
        files = [(stack.enter_context(path.open("wb")), e) for path, e in edges_by_path.items()]
        for file, edges in files:
            keys = _keys("node", nodes, 1) + _keys("edge", edges, 2)
            file.write(f'{_OPENING}{keys}<graph edgedefault="directed">\n'.encode())
        for text in _elements("node", nodes, 1):
            for file, _ in files:
                file.write(text)
        for file, edges in files:
            ends = [each.cast(nodes["id"].type) for end in edges.columns[:2] for each in end.chunks]
            ends = pc.unique(pa.chunked_array(ends, nodes["id"].type))
            unlisted = pa.table({"id": ends.filter(pc.invert(pc.is_in(ends, nodes["id"])))})
            file.writelines(chain(_elements("node", unlisted, 1), _elements("edge", edges, 2)))
            file.write(b"</graph>\n</graphml>\n")


def _keys(tag: str, rows: pa.Table, keys: int) -> str:
    lines = []
    for name in _data_columns(rows, keys):
        kind = next((k for k, test in _TYPES.items() if test(rows[name].type)), "string")
        lines.append(f'<key id="{name}" for="{tag}" attr.name="{name}" attr.type="{kind}"/>\n')
    return "".join(lines)


def _data_columns(rows: pa.Table, keys: int) -> list[str]:
    return [name for name in rows.column_names[keys:] if rows[name].null_count < len(rows)]


def _elements(tag: str, rows: pa.Table, keys: int) -> Iterator[pa.Buffer]:
    for batch in rows.to_batches(_ROWS_AT_ONCE):
        parts: list[str | pa.Array] = [f"<{tag}"]
        for name in rows.column_names[:keys]:
            parts += _between(f' {name}="', batch[name], '"')
        parts.append(">")
        for name in _data_columns(rows, keys):
            parts += _between(f'<data key="{name}">', batch[name], "</data>")
        if len(lines := pc.binary_join_element_wise(*_joined([*parts, f"</{tag}>\n"]), "")):
            _, ends, text = lines.buffers()
            yield text.slice(0, int(np.frombuffer(ends, np.int32)[len(lines)]))


def _between(before: str, values: pa.Array, after: str) -> list[str | pa.Array]:
    """Each value, escaped, between two texts. GraphML has no null, so a null gives no text."""
    if any(test(values.type) for test in _TYPES.values()):
        texts = values.cast(pa.string())
    else:
        texts = _escaped(values.cast(pa.string()))
    if not texts.null_count:
        return [before, texts, after]
    return [pc.binary_join_element_wise(before, texts, after, "").fill_null("")]


def _escaped(texts: pa.Array) -> pa.Array:
    is_special = pc.match_substring_regex(texts, _MAY_NEED_ESCAPING).fill_null(False)
    special = texts.filter(is_special).to_pylist()
    safe = pa.array([escape(printable(text), _IN_ATTRIBUTES) for text in special], pa.string())
    return pc.replace_with_mask(texts, is_special, safe)


def _joined(parts: list[str | pa.Array]) -> list[str | pa.Array]:
    """Join neighbouring fixed texts, so that Arrow has fewer parts to copy for each row."""
    joined = parts[:1]
    for part in parts[1:]:
        is_fixed = isinstance(part, str) and isinstance(joined[-1], str)
        joined.append(joined.pop() + part if is_fixed else part)
    return joined
