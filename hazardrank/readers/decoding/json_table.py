"""Read JSON records as a table, with one column per key. A nested key is named like `user.id`."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from hazardrank.readers.decoding.blocks import Block, of_rows
from hazardrank.readers.decoding.cells import cell_text
from hazardrank.readers.decoding.columns import Layout, Table
from hazardrank.readers.decoding.json_values import POST_LISTS, Value, json_blocks, json_values
from hazardrank.readers.decoding.source import Source
from hazardrank.readers.decoding.times import spelling
from hazardrank.readers.decoding.values import BadRecord
from hazardrank.readers.records import Reject

_KEY_SAMPLE = 1000
_DEEPEST_LIST = 2
_USUAL_LISTS = ("data", *POST_LISTS)


def json_table(source: Source, layout: Layout) -> Table:
    known = layout.header_test(source)

    def records(values: Iterable[Value | Block | Reject]) -> Iterator[Any]:
        """A line number, a flat record and its text. Blocks and rejects are passed on."""
        for value in values:
            if not isinstance(value, Value):
                yield value
                continue
            for line, data, raw, _ in _listed(value, known):
                if isinstance(data, dict):
                    yield line, _flattened(data), raw
                else:
                    yield source.reject(line, "it is not a JSON object", raw)

    def keys(most: int | None) -> list[tuple[str, ...]]:
        found = islice(records(json_values(source)), most)
        return list(dict.fromkeys(tuple(r[1]) for r in found if type(r) is tuple))

    if len(shapes := keys(_KEY_SAMPLE)) > 1:
        shapes = keys(None)  # The writer omits empty keys, so later records may add more.
    headers = list(dict.fromkeys(key for shape in shapes for key in shape))

    def cells(record: dict[str, Any]) -> list[str]:
        return [cell_text(record.get(key)) for key in headers]

    def rows(values: Iterable[Value | Block | Reject]) -> Iterator[Any]:
        return ((r[0], cells(r[1]), r[2]) if type(r) is tuple else r for r in records(values))

    def blocks() -> Iterator[Block | Reject]:
        from hazardrank.readers.decoding.regular_json import regular_block  # It loads Arrow.

        found = json_blocks(source, lambda text, line: regular_block(text, line, headers, cells))
        return of_rows(rows(found))

    is_usual = not any(key in headers for key in _USUAL_LISTS)
    own_blocks = blocks if is_usual else None
    return Table(source, layout, headers, lambda: rows(json_values(source)), own_blocks=own_blocks)


def _listed(value: Value, known: Callable[[Sequence[str]], int]) -> Iterator[Value]:
    """The records in a value: itself, or the items of lists whose keys are more like a row's."""
    data = value.data if isinstance(value.data, dict) else {}
    usual = next((key for key in _USUAL_LISTS if type(data.get(key)) is list), None)
    if usual:
        yield from value.items(usual)
        return
    inner = {
        key: _most_known(child, known) for key, child in data.items() if type(child) in (list, dict)
    }
    least = max(known(list(_flattened(data))) + 1, 2) if any(inner.values()) else 2
    keys = [key for key, count in inner.items() if count >= max(least, max(inner.values()) - 1)]
    if inner and not keys and not known(list(_flattened(data))) and not _holds_time(data):
        # No key is known. But a post has a time, and what wraps the posts often has none.
        keys = [
            k for k in inner if type(data[k]) is list and _holds_time(next(iter(data[k]), None))
        ]
    for item in (item for key in keys for item in value.items(key)):
        yield from _listed(item, known)
    if not keys:
        yield value


def _holds_time(record: Any) -> bool:
    for value in _flattened(record).values() if type(record) is dict else ():
        with suppress(BadRecord):
            if type(value) in (str, int, float) and spelling(cell_text(value)).clock:
                return True
    return False


def _most_known(part: Any, known: Callable[[Sequence[str]], int], depth: int = 0) -> int:
    """The most known keys that the first record of any list in this part has."""
    if depth > _DEEPEST_LIST or not part or type(part) not in (list, dict):
        return 0
    if type(part) is dict:
        return max(_most_known(child, known, depth + 1) for child in part.values())
    if type(part[0]) is not dict:
        return 0
    return max(known(list(_flattened(part[0]))), _most_known(part[0], known, depth + 1))


def _flattened(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat = {}
    for key, value in record.items():
        if isinstance(value, dict) and prefix.count(".") < 2:
            flat.update(_flattened(value, f"{prefix}{key}."))
        else:
            flat[prefix + key] = value
    return flat
