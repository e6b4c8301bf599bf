"""Let Arrow parse a piece of a JSON file, if each of its lines is one flat record."""

import json
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import json as arrow_json

from hazardrank.readers.decoding.blocks import Block, Numbers, Row
from hazardrank.readers.decoding.cells import EXACT, cell_text

_TEXT = r'"(?:[^"\\\x00-\x1f]|\\["\\/bfnrtu])*"'
_NUMBER = r"-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?"
_FIELD = rf"{_TEXT}: ?(?:{_TEXT}|{_NUMBER}|null|true|false|\[(?:{_TEXT}(?:, ?{_TEXT})*)?\])"
_LINES = rf"^(?:\{{{_FIELD}(?:, ?{_FIELD})*\}}\r?\n)+$"
# The columns' types are guessed from this many lines. Arrow refuses a value of another type.
_TYPED_LINES = 100
_TYPES = {float: pa.float64(), int: pa.int64(), bool: pa.bool_(), list: pa.list_(pa.string())}


def regular_block(
    text: str, first_line: int, headers: list[str], cells: Callable[[dict[str, Any]], list[str]]
) -> Block | None:
    """The records of `text`. None unless they hold only plain values and lists of strings.

    `cells` turns a record into a row, for those that must be read one by one.
    """
    data = text.encode()
    if not pc.match_substring_regex(pa.array([data], pa.binary()), _LINES)[0].as_py():
        return None
    starts = np.append(0, np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n")) + 1)

    def written(place: int) -> str:
        return data[starts[place] : starts[place + 1]].decode().rstrip()

    def rows(places: Numbers) -> Iterator[Row]:
        for place in places:
            yield first_line + int(place), cells(json.loads(raw := written(place))), raw

    size = len(starts) - 1
    try:
        first = [json.loads(written(place)) for place in range(min(size, _TYPED_LINES))]
        columns = _columns(data, pa.schema([(key, _type(key, first)) for key in headers]))
    except ValueError:  # Arrow's errors and those of encoding are of this kind too.
        return None
    return Block(size, columns.__getitem__, rows)


def _type(key: str, records: list[dict[str, Any]]) -> pa.DataType:
    seen = {type(record.get(key)) for record in records}
    return next((kind for own, kind in _TYPES.items() if own in seen), pa.string())


def _columns(data: bytes, schema: pa.Schema) -> list[pa.Array]:
    table = arrow_json.read_json(
        pa.py_buffer(data),
        arrow_json.ReadOptions(use_threads=False, block_size=len(data) + 1),
        arrow_json.ParseOptions(explicit_schema=schema, unexpected_field_behavior="error"),
    )
    table.validate(full=True)  # An escape can spell half of a surrogate pair.
    return [_as_cells(column.combine_chunks()).fill_null("") for column in table.columns]


def _as_cells(values: pa.Array) -> pa.Array:
    if pa.types.is_list(values.type):
        return pc.binary_join(values, ";")
    if values.type in (pa.string(), pa.int64()):
        return values.cast(pa.string())
    coded = values.dictionary_encode()
    different = coded.dictionary.to_pylist()
    if any(abs(value) >= EXACT for value in different):
        raise ValueError("A long whole number among floats may have lost digits.")
    return pa.array(map(cell_text, different), pa.string()).take(coded.indices)
