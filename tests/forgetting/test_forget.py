"""`hazardrank forget` on studies of files: what goes, what stays, and what later runs do."""

import json
import re
import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from hashlib import sha256

import pandas as pd
import pytest
from click.testing import CliRunner

from hazardrank.cli.main import main
from hazardrank.flows.server import internals
from hazardrank.pipeline.runner import opened
from hazardrank.readers.records import Post, Reference, Reject, Score
from hazardrank.readers.screening.records import screened, shown_name
from hazardrank.readers.screening.register import Forgotten, digest
from hazardrank.study.files import without_deleted
from tests.forgetting.traces import files_holding, forget, state_of
from tests.studies import Folder

pytestmark = pytest.mark.slow

POSTS = """\
id,author,time,text
1700000000000000001,ann,2024-01-01 10:00,The zebracorn ferry is late again today
1700000000000000002,bob,2024-01-01 11:00,So true RT @ann: The zebracorn ferry is late again today
1700000000000000003,bob,2024-01-02 10:00,@ann see https://x.com/ann/status/1700000000000000001
1700000000000000001,ann,never,The zebracorn ferry is late again today
1700000000000000004,ann,2024-01-03 10:00,@bob harbour
"""


def test_an_account_leaves_no_trace_and_its_files_are_not_edited(study):
    gone = study.result("influence.csv")["account"][0]
    posts = pd.read_csv(study.root / "posts.csv", dtype=str, keep_default_na=False)
    theirs = posts.apply(lambda row: gone in row.to_numpy(), axis=1)
    posts[theirs].to_csv(study.root / f"posts_{gone}.csv", index=False)
    inputs = {path: path.read_bytes() for path in study.root.glob("*.*")}
    (study.root / "work" / "results" / "mine.txt").write_text("my notes")
    assert files_holding(study.root / "work", gone)
    study.edit('"posts*.csv"', f'"posts.csv", "posts_{gone}.csv"')
    inputs[study.file] = study.file.read_bytes()

    assert "Forgot 1 account" in forget(study.file, "--account", f"@{gone.upper()}")
    assert files_holding(study.root / "work", gone) == []
    assert study.behind() == []
    assert study.result("influence.csv")["account"].nunique() == 15
    assert (study.root / "work" / "results" / "mine.txt").exists()
    study.run("collect", "classify", forced=True)
    assert files_holding(study.root / "work", gone) == []
    assert inputs == {path: path.read_bytes() for path in inputs}


@pytest.fixture
def tiny(tmp_path):
    (tmp_path / "posts.csv").write_text(POSTS)
    (tmp_path / "study.toml").write_text('[inputs]\nposts = ["posts*.csv"]')
    folder = Folder(tmp_path)
    folder.run("collect")
    return folder


def test_a_post_goes_with_its_retweets_its_broken_rows_and_later_copies(tiny):
    (tiny.root / "list.txt").write_text("https://x.com/ann/status/1700000000000000001\n\n42\n")
    said = forget(tiny.file, "--posts-in", tiny.root / "list.txt")
    assert "1 post, with 1 retweet" in said and "Nothing held matches 42" in said
    (tiny.root / "posts-with-no-ids.csv").write_text(
        "author,time,text\nann,2024-01-01 10:00,The zebracorn ferry is late again today\n"
    )
    tiny.run("collect", "classify")
    assert list(tiny.table("core_targets")["target"]) == ["ann", "bob"]
    for trace in ("zebracorn", "1700000000000000001"):
        assert files_holding(tiny.root / "work", trace) == []


def test_a_drafted_roster_loses_the_account_and_no_stand_in_joins_it(tiny):
    runner = CliRunner()
    assert runner.invoke(main, ["check", str(tiny.file)]).exit_code == 0
    assert "ann" in (tiny.root / "work" / "accounts.csv").read_text()
    forget(tiny.file, "--account", "ann")
    assert (tiny.root / "work" / "accounts.csv").read_text() == "handle,id,name,group\nbob,,,\n"
    tiny.run("collect", "classify")
    assert list(tiny.table("core_accounts")["account"]) == ["bob"]
    assert tiny.table("core_outside_handles").empty


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "Say what to forget"),
        (["--post", "1.7E+18"], "lost digits"),
        (["--post", "https://x.com/ann"], "not a link to a post"),
        (["--account", "https://x.com/ann/status/1"], "link to a post"),
        (["--account", "ann", "--account", "two words"], "not a handle"),
        (["--account", "a/b c"], "not a handle"),
        (["--post", "https://bsky.app/profile/a.example.org/post/1"], "no DID is known"),
        (["--account", "ann", "--workdir", "elsewhere"], "no warehouse"),
    ],
)
def test_a_wrong_request_forgets_nothing(tiny, flags, words, monkeypatch):
    monkeypatch.chdir(tiny.root)
    result = CliRunner().invoke(main, ["forget", str(tiny.file), *flags])
    assert result.exit_code and words in result.output
    assert not (tiny.root / "work" / ".forgetting").exists()
    assert len(tiny.table("raw_posts")) == 4 and tiny.table("meta_forgotten").empty


def test_only_the_forgotten_name_is_touched():
    forgotten = Forgotten(digest("account", key) for key in ("ann", "7", "govtrack:1"))
    text = "@Ann. @anna ann x.com/ann @ann_b 7"
    assert forgotten.masked(text) == "@___. @anna ann x.com/___ @ann_b 7"
    refs = (Reference("reply", None, "7", "9"), Reference("mention", "cy"))
    kept = [Score(1.0, govtrack_id="2"), Reject(3, "no time", "bob,7,annual")]
    dropped = [Score(1.0, govtrack_id="1"), Reject(4, "no time", "ann,,hello")]
    post = Post("1", "bob", datetime(2024, 1, 1, tzinfo=UTC), "@ann @cy", refs=refs)
    assert list(screened([post, *kept, *dropped], forgotten)) == [
        post._replace(text="@___ @cy", refs=(Reference("reply"), refs[1])),
        *kept,
    ]
    assert shown_name("tweets/Ann_tweets.csv", forgotten).startswith("forgotten-")
    assert shown_name("annual-7.csv", forgotten) == "annual-7.csv"


def collected(root, **files):
    for name, text in files.items():
        (root / f"{name}.csv").write_text(text)
    (root / "study.toml").write_text('[inputs]\nposts = ["*.csv"]')
    folder = Folder(root)
    folder.run("collect")
    return folder


def texts(folder):
    folder.run("collect")
    return list(folder.table("raw_posts").sort_values(["time", "text"])["text"])


def test_typed_retweets_of_an_account_go(tmp_path):
    typed = [
        "RT @ann: quokka",
        "Yes! rt @Ann quokka",
        "MT ＠ann: quokka",
        "RT @cy: RT @ann: quokka",
    ]
    kept = ["RT @anna: hi", "RT @ann.bsky.social: hi", "RT @ann@other.host: hi", "art @ann: hi"]
    rows = [f"bob,2024-01-0{k + 1} 10:00,{text}" for k, text in enumerate(typed + kept)]
    rows.append("bob,2024-01-09 10:00,I disagree QT @ann quokka")
    folder = collected(tmp_path, posts="\n".join(["author,time,text", *rows]))
    assert "4 retweets" in forget(folder.file, "--account", "ann")
    assert texts(folder) == [*kept[:3], "art @___: hi", "I disagree QT @___"]


def test_a_post_with_no_id_goes_without_its_twins_of_other_months(tmp_path):
    posts = """\
author,time,text
ann,2024-01-01 10:00,Happy New Year
cy,2024-01-01 11:00,RT @ann: Happy New Year
cy,2024-01-01 12:00,RT @bob: Happy New Year to all in Ohio
bob,2024-01-01 10:00,Happy New Year
ann,2024-02-10 10:00,Happy New Year
cy,2024-02-10 11:00,RT @ann: Happy New Year
"""
    folder = collected(tmp_path, posts=posts)
    before = folder.table("raw_posts")
    [post] = before.query("author == 'ann' and time < '2024-02-01'")["post_id"]
    assert "1 post, with 1 retweet" in forget(folder.file, "--post", post)
    folder.run("collect")
    gone = before[~before["post_id"].isin(folder.table("raw_posts")["post_id"])]
    assert sorted(gone["time"].astype(str)) == ["2024-01-01 10:00:00", "2024-01-01 11:00:00"]


def test_a_row_number_that_passes_to_another_post_does_not_take_it_along(tmp_path):
    header, hers, his = "id,author,time,text\n", "ann,2024-01-01,mine\n", "bob,2024-01-01,his\n"
    folder = collected(tmp_path, posts=f"{header}1,{hers}2,{his}")
    forget(folder.file, "--post", "1")
    (tmp_path / "posts.csv").write_text(f"{header}1,{his}2,{hers}")
    assert texts(folder) == ["his"]


def test_a_name_must_be_that_of_one_account(tmp_path):
    posts = "screen_name,name,time,text\n" + "".join(
        f"{handle},{name},2024-01-01 10:00,I am {handle}\n"
        for handle, name in (("al", "Ann Lee"), ("bo", "Bo Ek"), ("bo2", "Bo Ek"))
    )
    folder = collected(tmp_path, posts=posts)
    result = CliRunner().invoke(main, ["forget", str(folder.file), "--account", "Bo Ek"])
    assert "several accounts: bo, bo2" in result.output and "Nothing was forgotten" in result.output
    assert "Forgot 1 account" in forget(folder.file, "--account", "ann  lee")
    assert "Already forgotten: Ann Lee" in forget(folder.file, "--account", "Ann Lee")
    assert texts(folder) == ["I am bo", "I am bo2"]


def test_a_dry_run_lists_what_would_go_and_changes_nothing(tiny):
    before = state_of(tiny.root)
    ferry = "The zebracorn ferry is late again today"
    assert forget(tiny.file, "--account", "ann", "--post", "42", "--dry-run").splitlines() == [
        "account  ann",
        f"post     1700000000000000001  2024-01-01 10:00  ann  {ferry}",
        "post     1700000000000000004  2024-01-03 10:00  ann  @bob harbour",
        f"retweet  1700000000000000002  2024-01-01 11:00  bob  So true RT @ann: {ferry}",
        "This would forget 1 account and 2 posts, with 1 retweet. Nothing was changed.",
        "Nothing held matches 42.",
    ]
    assert state_of(tiny.root) == before


def test_a_deleted_file_does_not_stand_in_the_way(tmp_path):
    hers = "screen_name,user_id,time,text\nquokka,987654321,2024-01-01 10:00,hello\n"
    folder = collected(tmp_path, quokka=hers, bob="author,time,text\nbob,2024-01-02,hi @quokka\n")
    folder.edit('"*.csv"', '"quokka.csv", "bob.csv"')
    (tmp_path / "quokka.csv").unlink()
    assert "Forgot 1 account and 1 post" in forget(folder.file, "--account", "987654321")
    assert files_holding(tmp_path / "work", "quokka") == []
    study, deleted = without_deleted(folder.context().study, lambda path: True)
    assert (study.inputs.posts, deleted) == (("bob.csv",), ["quokka.csv"])


def test_the_drafted_study_still_runs_and_an_edited_roster_is_pointed_out(tiny):
    work, runner = tiny.root / "drafts", CliRunner()
    (tiny.root / "posts.csv").write_text(f"{POSTS}1700000000000000005,cy,2024-01-04 10:00,@bob\n")
    drafted = [str(work / "study.toml"), "--workdir", str(work)]
    runner.invoke(main, ["check", str(tiny.root / "posts.csv"), "--workdir", str(work)])
    assert "still names" not in forget(*drafted, "--account", "ann")
    assert runner.invoke(main, ["check", *drafted]).exit_code == 0
    (work / "accounts.csv").write_text("handle\nbob\ncy\n")
    assert "accounts.csv still names" in forget(*drafted, "--account", "cy")
    assert (work / "accounts.csv").read_text() == "handle\nbob\ncy\n"


def test_what_schema_version_2_stored_stays_forgotten(tmp_path):
    """That release stored these hashes for --account cy, and for --post with Ann's post."""
    keys = ["account:cy", "post:1700000000000000001", "post:ann the zebracorn ferry is late"]
    folder = collected(
        tmp_path,
        with_ids="id,author,time,text\n1700000000000000001,ann,2024-01-01 10:00,edited since\n",
        without="author,time,text\nann,2024-01-01 10:00,The zebracorn ferry is late\n"
        "bob,2024-01-02 10:00,Ha RT @ann: The zebracorn ferry is late\n"
        "cy,2024-01-03 10:00,mine\nbob,2024-01-04 10:00,@cy @cyさん @cy.Thanks\n",
    )
    with opened(folder.context()) as db:
        db.run("forget/remember", digests=[sha256(key.encode()).hexdigest() for key in keys])
    forget(folder.file, "--account", "someone_else")
    assert texts(folder) == ["@__ @__さん @__.Thanks"]


FORMS = (
    "ann",
    "josé",
    "bo@masto.social",
    "o'neil+x@mail.org",
    "cy.bsky.social",
    "di_ek",
    "did:plc:a",
)


@pytest.mark.parametrize(
    "text",
    [
        "@[Ann]'s", ".@[ann]...so", "cc@[ann]", "@[ann]さん", "@[ann]-led", "@[JOSÉ]!",
        "@[bo@masto.social].", "write to <[O'Neil+x@mail.org]>", "連絡は[bo@masto.social]まで",
        "https://masto.social/@[bo]/[123]", "https://mobile.twitter.com/[ann]/status/[123]?s=20",
        "nitter.net/[ann]/status/[1]", "I am [cy.bsky.social].Bye", "@[cy.bsky.social]",
        "bsky.app/profile/[cy.bsky.social]/post/[3k]", "[at://did:plc:a/app.bsky.feed.post/3k]",
        "@anna @ann_b @annä @jos @ann@other.host @ann.bsky.social bob@ann.org ann@mail.org",
        "https://other.host/@ann https://dropbox.com/ann @bo jo.bo@masto.social did:plc:ab",
        "@lucy.bsky.social @cy.bsky.social.example.org bo@masto.social.uk",
    ],
)  # fmt: skip
def test_the_names_in_brackets_are_masked_and_named_and_no_others(text):
    forgotten = Forgotten(digest("account", key) for key in FORMS)
    written = re.sub(r"[][]", "", text)
    assert forgotten.masked(written) == re.sub(r"\[(.*?)\]", lambda m: "_" * len(m[1]), text)
    if "dropbox" not in text:  # In a broken row, a bare "ann" may be the author.
        assert forgotten.is_named_in(json.dumps(f"\n{written}")) == (written != text)


def test_prefects_history_loses_names_that_json_has_escaped(tmp_path):
    with closing(sqlite3.connect(tmp_path / "prefect.db", isolation_level=None)) as db:
        db.execute("CREATE TABLE flow_run (id, parameters)")
        db.execute("CREATE TABLE task_run (id, flow_run_id)")
        for table, (owners, columns) in internals.HISTORY_TABLES.items():
            db.execute(f"CREATE TABLE {table} ({', '.join({*owners, *columns})})")
        for table in internals.STATE_TABLES:
            db.execute(f"CREATE TABLE {table} (flow_run_id, task_run_id, message)")
        cells = [json.dumps(json.dumps([{"account": name}])) for name in ("anna", *FORMS)]
        db.executemany("INSERT INTO artifact (data) VALUES (?)", zip(cells))
        forgotten = Forgotten(digest("account", key) for key in FORMS)
        internals.erase_from_database(tmp_path / "prefect.db", None, forgotten.is_named_in)
        assert list(db.execute("SELECT data FROM artifact")) == [(cells[0],)]


@pytest.mark.parametrize(("gone", "text"), [("ann@masto.social", "@___ hi"), ("ann", "@ann hi")])
def test_a_handle_without_its_server_means_the_account_that_the_source_names(gone, text):
    refs = (Reference("mention", "ann@masto.social"),)
    post = Post("1", "bob", datetime(2024, 1, 1, tzinfo=UTC), "@ann hi", refs=refs)
    [kept] = screened([post], Forgotten([digest("account", gone)]))
    assert kept.text == text
