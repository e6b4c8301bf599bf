"""What is written is read back, and a damaged file gives a message and never a crash."""

import json
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hazardrank.base.errors import InputError
from hazardrank.readers.decoding import json_values
from hazardrank.readers.decoding.times import instant
from hazardrank.readers.decoding.values import post_text
from tests.readers.saved import HEADER, ROWS, as_csv, as_lines, status, tweet

pytestmark = pytest.mark.slow

TEXTS = st.text('ab é😀",;|\t\n\\{}[]#\u2028', max_size=30)
MOMENTS = st.datetimes(datetime(2006, 1, 1), datetime(2050, 1, 1)).map(
    lambda moment: moment.replace(microsecond=0, tzinfo=UTC)
)
FIELDS = (
    "id id_str text user author created_at entities retweeted_status referenced_tweets note_tweet "
    "data includes tweet post"
)
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | TEXTS,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(TEXTS, inner, max_size=2),
    max_leaves=4,
)


@given(
    st.lists(TEXTS, min_size=1, max_size=5),
    st.sampled_from(",;|\t"),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.permutations(range(4)),
)
def test_any_table_is_read_back(reused, texts, separator, end, encoding, order):
    rows = [HEADER, *([n, *ROWS[0][1:3], text] for n, text in enumerate(texts))]
    content = as_csv([[row[i] for i in order] for row in rows], delimiter=separator)
    found = reused.posts(content.replace("\n", end).encode(encoding))
    assert ([post.text for post in found.records], found.rejects) == (texts, [])


@given(st.lists(TEXTS, min_size=3, max_size=6), st.sampled_from([None, 1, 4]), st.integers(60, 300))
def test_json_gives_true_lines_wherever_its_chunks_end(reused, texts, indent, chunk):
    posts = [status(n + 1, text) for n, text in enumerate(texts)] + [status(0, created_at="BAD")]
    content = json.dumps(posts, indent=indent)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(json_values, "_CHUNK", chunk)
        patch.setattr(json_values, "_LOOKAHEAD", 40)
        found = reused.posts(content)
    assert [post.text for post in found.records] == texts
    start = content.rindex("{", 0, content.index("BAD"))
    assert [reject.line for reject in found.rejects] == [content.count("\n", 0, start) + 1]


@given(st.lists(TEXTS, min_size=3, max_size=6), st.booleans(), st.floats(0.7, 1))
def test_a_file_cut_anywhere_gives_only_true_posts_or_says_so(reused, texts, as_json, share):
    rows = [HEADER, *([n, *ROWS[0][1:3], text] for n, text in enumerate(texts))]
    whole = as_lines(*map(status, range(1, 9), texts)) if as_json else as_csv(rows)
    found = reused.posts(whole.encode()[: int(share * len(whole.encode()))])
    read = [post.text for post in found.records]
    assert read == texts[: len(read)] or (
        read[:-1] == texts[: len(read) - 1] and "cut" in found.warnings
    )


@given(
    MOMENTS,
    st.integers(-48, 56),
    st.sampled_from(
        [
            "%Y-%m-%dT%H:%M:%S%z",
            "%a %b %d %H:%M:%S %z %Y",
            "%d %B %Y, %I:%M:%S %p %z",
            "%Y/%m/%d %T %Z",
        ]
    ),
)
def test_any_time_is_read_back_from_any_offset(moment, quarters, spelling):
    local = moment.astimezone(timezone(timedelta(minutes=15 * quarters)))
    assert instant(local.strftime(spelling)) == moment


@given(st.lists(MOMENTS, min_size=1, max_size=3), st.sampled_from(["%d/%m/%Y", "%m-%d-%y"]))
def test_dates_are_read_rightly_or_asked_about(reused, moments, spelling):
    rows = [["author", "time", "text"], *(["a", f"{m:{spelling} %T}", "x"] for m in moments)]
    try:
        assert [post.time for post in reused.posts(as_csv(rows)).records] == moments
    except InputError as error:
        assert "could be swapped" in str(error)


@given(st.lists(st.decimals(-(10**7), 10**7, places=2), min_size=1, max_size=4), st.booleans())
def test_numbers_are_read_back_with_either_mark(reused, numbers, commas):
    marks = str.maketrans(",.", ".," if commas else ",.")
    rows = [[f"a{n}", f"{number:,}".translate(marks)] for n, number in enumerate(numbers)]
    found = reused.scores(as_csv([["account", "score"], *rows]))
    assert [score.outcome for score in found.records] == list(map(float, numbers))


@given(st.text("&<>amplt;#3 "))
def test_unescaping_undoes_the_platforms_escaping_exactly(text):
    assert post_text(text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")) == text


SAMPLES = [
    ("posts", as_csv([HEADER, *ROWS])),
    ("posts", json.dumps({"statuses": [status(1), status(2)], "more": 1}, indent=1)),
    ("posts", as_lines({"data": [tweet(1), tweet(2)], "includes": {"users": [{"id": "1"}]}})),
    ("follows", "source,target,following\na,b,true\nb,c,false\n"),
    ("follows", as_lines({"subject": {"did": "did:a"}, "follows": [{"did": "did:b"}]})),
    ("roster", "handle;twitter_id;birthday;x\na;1;29.02.60;1,5\nb;2;1960-01-01;2\n"),
    ("scores", "ID, leadership, name\n400001, 0.5, A\n400002, 0.25, B\n"),
]


@pytest.mark.parametrize(("role", "content"), SAMPLES, ids=range(len(SAMPLES)))
@given(
    edits=st.lists(st.tuples(st.floats(0, 1), st.integers(0, 9), st.binary(max_size=3)), max_size=4)
)
def test_damaged_bytes_give_storable_records_or_a_message(reused, role, content, edits):
    data = content.encode()
    for place, removed, inserted in edits:
        at = int(place * len(data))
        data = data[:at] + inserted + data[at + removed :]
    with suppress(InputError):
        found = getattr(reused, role)(data)
        assert "\\u0000" not in json.dumps([found.records, found.rejects], default=repr)
        assert all(1 <= r.line <= len(data.splitlines()) + 1 for r in found.rejects)


@given(
    st.sampled_from([status(2), tweet(2)]),
    st.sampled_from(FIELDS.split()),
    JSON,
)
def test_a_field_of_any_other_type_costs_at_most_its_record(reused, record, key, value):
    found = reused.posts(as_lines(status(1), record | {key: value}, status(3)))
    assert (found.records[0].id, found.records[-1].id) == ("1", "3")
    assert all(isinstance(post.text, str) and post.id for post in found.records)
