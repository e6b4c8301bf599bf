"""Reading a column at a time gives what reading row by row gives."""

import csv
import io
import json
import random
from collections import Counter
from datetime import UTC, datetime, timedelta

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from hazardrank.base.errors import InputError
from hazardrank.readers.decoding import blocks, delimited, json_values, limits
from hazardrank.readers.posts import by_column, read_posts
from hazardrank.readers.records import PostColumns, Reject
from hazardrank.readers.settings import Inputs
from hazardrank.warehouse.arrow import posts_table
from tests.helpers import first_of

START = datetime(2021, 3, 27, 20, tzinfo=UTC)
CLOCKS = [
    "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%dT%H:%M:%S.%fZ", "%Y-%m-%d %H:%M:%S+00:00",
    "%Y-%m-%dT%H:%M:%S-0330", "%a %b %d %H:%M:%S +0000 %Y",
]  # fmt: skip
BLANKS = ["", "NA", "None", "null", "nan", " ", "0", "-1", "False"]
ODD = {
    "id": [
        *BLANKS, "x123", "1.2E+18", "12.0", "a b", "at://did:plc:a/app.bsky.feed.post/3k", "١٢",
        "9" * 19, "007",
    ],
    "name": [
        *BLANKS, "@Ann", "@@ann", "x12", "X1234567", "@x1234567", "123", "Ann Lee", "[deleted]",
        "zoë", "handle.invalid", "ann.", "a.b-c", "_", "x.com/ann", "did:plc:a", "u/ann", "ann\n",
        "@NA",
    ],
    "time": [
        *BLANKS, "2021-02-30 10:00:00", "2021-03-28 02:30:00", "2021-03-28 24:00:00",
        "2021-03-28 10:00:60", "1970-01-01 00:00:00", "2021-03-28", "1616900000",
        "2021-03-28T10:00:00+15:00", "2021-03-28T10:00:00.5+14:59", "2021-03-28 10:00:00.1234567",
        "Sun Foo 28 10:00:00 +0000 2021", "Sun Mar 28 10:00:00 +0000 1970",
        "Sun 003 28 10:00:00 +0000 2021", "2021-Mar-28 10:00:00", "2021-03-28 10:00:00\n",
    ],
    "text": [
        *BLANKS, "#NAME?", "a &amp; b &lt;3", "&lt;@U12&gt;", "<@U12> hi", "b'caf\\xc3\\xa9'",
        "cafe\u0301 😀", "<U+0001F600>", "a\r\nb", "a\rb", "two\nlines, and, more, cells, here",
        'say "hi"', "nul\0", "\ufeffmark", "tab\there", "\n", "long " * 50,
    ],
    "other": [
        *BLANKS, "@ann", "bob", "1,204", "1.2K", "retweet", "like", "True",
        "https://x.com/ann/status/1376000000000000001", "1376000000000000001", " Zoë ",
        "deleted user", "x123456", "1000000000007", "ann at d.example", "1,000", "t", "1",
    ],
}  # fmt: skip
HANDLES, IDS = ["", "", "Ann", "@bob_1", "cy", "d.example"], ["", "", "11", "1376000000000000001"]
# Columns that a table may also have, each with its usual cells.
FURTHER = {
    "user_id": ["4711"], "display_name": ["Ann Lee"], "like_count": ["3"], "retweet_count": ["0"],
    "topic": [""], "source": ["Web"], "whom": [""], "retweet_text": ["", "the ferry &amp; tide"],
    "permalink": ["https://x.com/ann/status/1376000000000000002"],
    "urls": ["", "https://example.org", "https://x.com/cy/status/1376000000000000003"],
    "type": ["tweet", "tweet", "reply", "retweet", "quote", "mention"],
    "is_retweet": ["False", "True"], "is_quote": ["FALSE", "FALSE", "TRUE"], "retweeted": IDS,
    "retweet_screen_name": HANDLES, "retweet_status_id": IDS, "retweet_user_id": IDS,
    "in_reply_to_screen_name": HANDLES, "in_reply_to_status_id": IDS, "in_reply_to_user_id": IDS,
    "quoted_status_id": IDS, "parent_id": IDS, "referenced_tweet_id": IDS,
    "mentions": [*HANDLES, "ann cy", "ann;@cy", "ann|Ann", "ann 11", "a;b c", "ann NA", "a  b"],
    "mentions_user_id": [*IDS, "11 22"], "receiver": [*HANDLES, *IDS, "ann;cy", "11 22"],
}  # fmt: skip
BROKEN_LINES = ["\n", ",,,\n", 'a "stray,quote\n', '1,"never closed\n', "1,2\n", "\ufeff1,2,3,4\n"]
ODD_VALUES = [
    None, "half \ud83d", "\udc00 half", 10**19, 10**18 + 1, -0.0, 1.5, 1e300, float("nan"), True,
    [], ["ann", None], [11], {"id": 11}, {},
]  # fmt: skip
# Each … stands for the fields of the line before.
BROKEN_JSON = [
    "", "{}", "{…", "{…}{…}", "{…},", "{…, …}", "[{…}]", "[\n{…}\n]", '{"posts": [{…}]}', "7",
    '{…, "x": "\\u12"}', '{…, "x": 01}',
]  # fmt: skip


def made_up_rows(chance):
    clock, oddness = chance.choice(CLOCKS), chance.choice([0, 0.02, 0.1])
    author = chance.choice(["screen_name", "author", "sender", "author_id", None])
    further = chance.sample(sorted(FURTHER), chance.randrange(9))
    is_log = chance.random() < 0.2
    further += ["receiver"] * is_log
    has_ids, ids_hold_times = chance.random() < 0.8, chance.random() < 0.5
    for number in range(120):
        time = START + timedelta(minutes=7 * number)
        snowflake = int(time.timestamp() * 1000 - 1_288_834_974_657) << 22
        name = chance.choice(["11", "22"] + ["Ann", "bob_1", "cy"] * 9 * (author != "author_id"))
        cells = [
            ("id", "id", has_ids and str(snowflake if ids_hold_times else 10**12 + number)),
            (author, "name", author and name),
            ("created_at", "time", time.strftime(clock)),
            (
                "text",
                "text",
                not is_log and chance.choice(["RT @ann: the ferry", "@cy late, again", "tide"]),
            ),
            *((h, "id" if h == "user_id" else "other", chance.choice(FURTHER[h])) for h in further),
        ]
        yield {
            header: chance.choice(ODD[kind]) if chance.random() < oddness else usual
            for header, kind, usual in cells
            if isinstance(usual, str)
        }


def as_text(rows, chance):
    dialect = {
        "delimiter": chance.choice(",,\t;|"),
        "lineterminator": chance.choice(["\n", "\r\n"]),
        "quoting": chance.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    }
    text, damage = io.StringIO(), chance.choice([0, 0.03])
    writer = csv.DictWriter(text, rows[0], **dialect)
    writer.writeheader()
    for row in rows:
        writer.writerow(row)
        if chance.random() < damage:
            text.write(chance.choice(BROKEN_LINES))
        if chance.random() < damage / 3:
            writer.writeheader()
    return text.getvalue()[: chance.choice([None, None, -1, -9])]


def as_json(rows, chance):
    def typed(key, cell):
        if key == "mentions":
            return cell.split()
        if cell.isascii() and cell.isdigit() and key != "text":
            return float(cell) if "count" in key else int(cell)
        return {"": None, "True": True, "False": False}.get(cell, cell)

    is_typed, damage = chance.random() < 0.5, chance.choice([0, 0.03])
    style = {
        "ensure_ascii": chance.random() < 0.5,
        "separators": chance.choice([(",", ":"), (", ", ": ")]),
    }
    lines = []
    for row in rows:
        record = {key: typed(key, cell) if is_typed else cell for key, cell in row.items()}
        if chance.random() < damage:
            record[chance.choice([*record, "late"])] = chance.choice(ODD_VALUES)
        if chance.random() < damage:
            del record[chance.choice([*record])]
        lines += [json.dumps(record, **style)]
        if chance.random() < damage:
            lines += [chance.choice(BROKEN_JSON).replace("…", lines[-1][1:-1])]
    end = chance.choice(["\n", "\r\n"])
    return "".join(line + end for line in lines)[: chance.choice([None, None, -1, -9])]


def write(path, chance):
    rows, form = (
        list(made_up_rows(chance)),
        chance.choice(["csv"] * 3 + ["parquet", "json", "json"]),
    )
    if form == "parquet":
        pq.write_table(pa.Table.from_pylist(rows), path)
    elif form == "json":
        path.write_text(as_json(rows, chance), "utf-8", "backslashreplace")
    else:
        path.write_bytes(as_text(rows, chance).encode(chance.choice(["utf-8", "utf-8", "utf-16"])))


def reading(path, inputs, in_columns):
    """The posts, rejections and warnings, and then how many posts came in columns."""
    said = []
    try:
        records = list(read_posts(path, inputs, said.append, in_columns=in_columns))
    except InputError as error:
        return str(error), 0
    rejects = [record for record in records if isinstance(record, Reject)]
    posts = Counter(map(repr, posts_table(records, "").to_pylist()))
    return (posts, rejects, sorted(said)), sum(r.size for r in records if type(r) is PostColumns)


@pytest.mark.parametrize("seed", first_of(3, range(20)))
def test_records_rejections_lines_and_warnings_are_those_of_the_row_reader(
    tmp_path, monkeypatch, seed
):
    monkeypatch.setattr(by_column, "_FEWEST_ROWS", 1)
    monkeypatch.setattr(limits, "TEXT_LENGTH", 200)
    path, in_columns = tmp_path / "ann.dat", 0
    for number in range(60):
        chance = random.Random(f"{seed} {number}")
        monkeypatch.setattr(by_column, "_FIRST_ROWS", chance.choice([0, 5]))
        for module in (delimited, json_values):
            monkeypatch.setattr(module, "PIECE", chance.choice([300, 2000, 10**6]))
        inputs = Inputs(timezone=chance.choice(["UTC", "UTC", "Europe/Amsterdam"]))
        write(path, chance)
        found, count = reading(path, inputs, True)
        assert found == reading(path, inputs, False)[0], number
        in_columns += count
    assert in_columns > 60 * 120 / 5


@pytest.mark.parametrize("form", ["csv", "parquet", "json"])
def test_a_clean_file_is_read_in_columns_after_its_first_rows(tmp_path, monkeypatch, form):
    monkeypatch.delattr(blocks, "_holding")  # Arrow splits the file too.
    rows = [
        {"id": 10**12 + k, "user": "ann", "time": f"{START}", "text": 'one,\n"two"', "app": "Web"}
        for k in range(1000)
    ]
    path = tmp_path / f"posts.{form}"
    if form == "parquet":
        pq.write_table(pa.Table.from_pylist([row | {"time": START} for row in rows]), path)
    elif form == "json":
        path.write_text("".join(f"{json.dumps(row)}\n" for row in rows))
    else:
        with path.open("w", newline="") as file:
            csv.writer(file).writerows([rows[0], *(row.values() for row in rows)])
    found, count = reading(path, Inputs(), True)
    assert count > 900
    assert found == reading(path, Inputs(), False)[0]


@pytest.mark.parametrize("bad, gives_up", [(range(1000), True), (range(100, 3300, 3), False)])
def test_reading_gives_up_only_if_the_first_rows_are_all_broken(tmp_path, bad, gives_up):
    path = tmp_path / "posts.csv"
    lines = (f"{k},ann,{'soon' if k in bad else START},tide\n" for k in range(4000))
    path.write_text("id,user,time,text\n" + "".join(lines))
    found, _ = reading(path, Inputs(), True)
    assert isinstance(found, str) == gives_up
    assert found == reading(path, Inputs(), False)[0]
