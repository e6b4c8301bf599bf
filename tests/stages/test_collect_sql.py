from datetime import UTC, datetime
from functools import partial

import pytest
from hypothesis import given as generated
from hypothesis import strategies as st

from hazardrank.api import reading
from hazardrank.base.errors import HazardrankError, InputError
from hazardrank.ingest.merging import merge_copies
from hazardrank.readers.records import Post, Reference
from hazardrank.warehouse.arrow import posts_table
from hazardrank.warehouse.connect import in_memory
from tests.helpers import given

pytestmark = pytest.mark.slow

NOON = datetime(2024, 1, 8, 12, 0, 30, tzinfo=UTC)
FULL = "A long post about the harbour wall and what mending it will cost"
CUT = "A long post about the harbour…"


def merged(warehouse, *posts, source="a.csv"):
    warehouse.append("raw_post_copies", posts_table(posts, source))
    warehouse.fill("raw_twins", "collect/duplicates")
    warehouse.fill("raw_posts", "collect/posts")
    return warehouse.table("raw_posts").sort_values("post_id").to_dict("records")


def test_overlapping_exports_merge_to_the_fullest_text_and_all_that_either_knows(warehouse):
    reply, mention = Reference("reply", "bo"), Reference("mention", "cy", "3")
    [post] = merged(
        warehouse,
        Post("1", "ann", NOON, CUT, refs=(reply,)),
        Post("1", None, NOON, FULL, author_id="7", refs=(mention, reply)),
    )
    assert (post["text"], post["author"], post["author_id"]) == (FULL, "ann", "7")
    assert [ref["handle"] for ref in post["refs"]] == ["cy", "bo"]


def test_an_edit_replaces_its_first_version_even_when_shorter(warehouse):
    [post] = merged(
        warehouse,
        Post("99", "ann", NOON, FULL),
        Post("100", "ann", NOON.replace(minute=5), "Shorter", first_id="99"),
        Post("100", "ann", NOON.replace(minute=5), "Shorter"),
    )
    assert (post["post_id"], post["text"], post["time"].minute) == ("100", "Shorter", 5)


@pytest.mark.parametrize("real_text, derived_text", [(FULL, FULL), (FULL, CUT), (CUT, FULL)])
def test_a_copy_with_no_id_yields_to_its_duplicate_with_one(warehouse, real_text, derived_text):
    without_seconds = Post("h", "ann", NOON.replace(second=0), derived_text, id_is_derived=True)
    [post] = merged(warehouse, Post("1", "ann", NOON, real_text), without_seconds)
    assert (post["post_id"], post["text"], post["time"].second) == ("1", FULL, 30)


def test_distinct_posts_of_one_minute_stay_apart(warehouse):
    posts = merged(
        warehouse,
        Post("1", "ann", NOON, "Thanks"),
        Post("2", "ann", NOON, "Thanks"),
        Post("h1", "ann", NOON, "Thanks @bo", id_is_derived=True),
        Post("h2", "bo", NOON, "Thanks", id_is_derived=True),
        Post("h3", "ann", NOON.replace(second=45), "Thanks", id_is_derived=True),
    )
    assert [post["post_id"] for post in posts] == ["1", "2", "h1", "h2", "h3"]


def test_a_post_counts_as_from_a_file_if_any_copy_is(warehouse):
    merged(warehouse, Post("1", "ann", NOON, "x"), Post("2", "ann", NOON, "y"), source="live")
    posts = merged(warehouse, Post("1", "ann", NOON, "x"))
    assert [post["in_files"] for post in posts] == [True, False]


COPIES = st.builds(
    lambda id, text, second: Post(
        id or f"h{text}{second}", "ann", NOON.replace(second=second), text, id_is_derived=not id
    ),
    st.sampled_from(["1", "2", None]),
    st.sampled_from([FULL, CUT, "Other"]),
    st.sampled_from([0, 30]),
)


@pytest.fixture(scope="module")
def reused():
    return in_memory()


@generated(st.lists(COPIES, min_size=1, max_size=6))
def test_merging_ignores_order_and_repeats(reused, copies):
    results = []
    for rows in (copies, copies[::-1] + copies):
        reused.clear("raw_post_copies")
        results.append([(p["post_id"], p["time"], p["text"]) for p in merged(reused, *rows)])
    assert results[0] == results[1]
    assert len({row[0] for row in results[0]}) == len(results[0])


def test_row_numbers_are_not_taken_for_ids(warehouse):
    warehouse.append("raw_post_copies", posts_table([Post("1", "ann", NOON, "Hello")], "ann.csv"))
    warehouse.append("raw_post_copies", posts_table([Post("1", "bo", NOON, "Bye")], "bo.csv"))
    with pytest.raises(InputError, match=r"ann\.csv and bo\.csv, id 1: .* number the rows"):
        merge_copies(warehouse, print)


def test_exports_that_disagree_on_a_posts_time_are_named(warehouse):
    for source, time in {"utc.csv": NOON, "local.csv": NOON.replace(hour=7)}.items():
        posts = [Post("1", "ann", time, "Hello"), Post("2", "ann", NOON, "Again")]
        warehouse.append("raw_post_copies", posts_table(posts, source))
    said = []
    merge_copies(warehouse, said.append)
    assert warehouse.count("raw_posts") == 2
    assert said[0].startswith("local.csv and utc.csv disagree on the time of 1 post, such as 1;")


def test_posts_reveal_the_id_of_an_account_that_has_none(warehouse):
    handles = [(name, "handle", name) for name in ("ann", "bo", "cy", "di")]
    given(warehouse, "raw_aliases", "account kind alias", *handles, ("bo", "id", "2"))
    merged(
        warehouse,
        Post("1", "ann", NOON, "", "1", refs=(Reference("mention", "di", "4"),)),
        Post("2", "bo", NOON, "", "22"),
        Post("3", "cy", NOON, "", "3"),
        Post("4", "cy", NOON, "", "33"),
    )
    assert warehouse.rows("collect/learned_ids") == [("ann", "id", "1"), ("di", "id", "4")]


def test_the_file_with_most_rejects_comes_first_with_its_first_line(warehouse):
    rows = [("a", 9, "late", ""), ("b", 7, "second", ""), ("b", 3, "first", "")]
    given(warehouse, "raw_rejects", "file line reason raw", *rows)
    assert warehouse.rows("collect/first_reject") == [("b", 2, 3, "first"), ("a", 1, 9, "late")]


def test_only_files_of_posts_can_be_kept(warehouse):
    rows = [("p", "posts", "s", "f", 1, 0, ["odd"]), ("r", "accounts", "s", "g", 1, 0, [])]
    given(warehouse, "raw_files", "file role sha256 fingerprint records rejected warnings", *rows)
    assert warehouse.rows("collect/known_post_files") == [("p", "f")]


def test_read_raises_its_memory_limit_when_a_merge_needs_it(warehouse, monkeypatch):
    posts = [Post(str(10**12 + n), "ann", NOON, f"{FULL} {n}") for n in range(20_000)]
    warehouse.append("raw_post_copies", posts_table(posts * 2, "a.csv"))
    merge = partial(merge_copies, warehouse, print)
    warehouse.connection.execute("SET memory_limit = '1MiB'")
    monkeypatch.setattr(reading, "_MEMORY_MB", (1,))
    with pytest.raises(HazardrankError, match="Read fewer at a time"):
        reading._with_least_memory(warehouse, merge)
    monkeypatch.setattr(reading, "_MEMORY_MB", (1, 256))
    reading._with_least_memory(warehouse, merge)
    assert warehouse.count("raw_posts") == len(posts)


def test_copies_pool_their_display_name_and_topics(warehouse):
    [post] = merged(
        warehouse,
        Post("1", "ann", NOON, FULL, topic=("wall",)),
        Post("1", "ann", NOON, FULL, author_name="Ann Lee", topic=("cost", "wall")),
    )
    assert (post["author_name"], list(post["topics"])) == ("Ann Lee", ["cost", "wall"])
