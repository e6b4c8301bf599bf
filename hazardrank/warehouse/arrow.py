"""Turn records into Arrow tables, which DuckDB can load in bulk."""

from collections.abc import Sequence
from operator import itemgetter

import numpy as np
import pyarrow as pa

from hazardrank.readers.records import Follow, Post, PostColumns, Reference

_REFS = pa.list_(pa.struct([(name, pa.string()) for name in Reference._fields]))
# In the order of Post's fields.
_POST = pa.schema(
    [
        ("post_id", pa.string()),
        ("author", pa.string()),
        ("time", pa.timestamp("us")),
        ("text", pa.string()),
        ("author_id", pa.string()),
        ("refs", _REFS),
        ("first_id", pa.string()),
        ("id_is_derived", pa.bool_()),
        ("author_name", pa.string()),
        ("topics", pa.list_(pa.string())),
        ("reply_prefix", pa.int32()),
        ("opted_out_id", pa.string()),
        ("platform", pa.string()),
        ("likes", pa.int64()),
        ("reposts", pa.int64()),
        ("lists_mentions", pa.bool_()),
    ]
)
_FOLLOW = pa.schema([(name, pa.string()) for name in Follow._fields])


def posts_table(posts: Sequence[Post | PostColumns], source: str) -> pa.Table:
    """Rows for raw_post_copies."""
    parts = [_filled_in(each) for each in posts if isinstance(each, PostColumns)]
    parts.append(_table([each for each in posts if isinstance(each, Post)], _POST))
    rows = pa.concat_tables(parts)
    return rows.append_column("source", pa.repeat(source, len(rows)))


def follows_table(follows: Sequence[Follow]) -> pa.Table:
    """Rows for raw_follows."""
    return _table(follows, _FOLLOW)


def _filled_in(posts: PostColumns) -> pa.Table:
    shared = Post._field_defaults | posts.shared
    columns = [
        posts.columns[name]
        if name in posts.columns
        else _repeated(shared.get(name), field.type, posts.size)
        for name, field in zip(Post._fields, _POST, strict=True)
    ]
    return pa.table(columns, schema=_POST)


def _repeated(value: object, kind: pa.DataType, count: int) -> pa.Array:
    """pa.repeat is slow for nulls and for empty lists."""
    if value is None:
        return pa.nulls(count, kind)
    if value == ():
        return pa.ListArray.from_arrays(
            np.zeros(count + 1, np.int32), pa.array([], kind.value_type)
        )
    return pa.repeat(pa.scalar(value, kind), count)


def _table(records: Sequence[tuple[object, ...]], schema: pa.Schema) -> pa.Table:
    columns = [list(map(itemgetter(k), records)) for k in range(len(schema))]
    return pa.table(columns, schema=schema)
