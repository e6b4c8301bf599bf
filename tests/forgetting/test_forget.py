"""`hazardrank forget` on studies of files: what goes, what stays, and what later runs do."""

import pandas as pd
import pytest
from click.testing import CliRunner

from hazardrank.cli.main import main
from hazardrank.forgetting.records import screened, shown_name
from hazardrank.forgetting.register import Forgotten, digest
from hazardrank.readers.records import Post, Reference, Reject, Score
from tests.forgetting.traces import files_holding, forget
from tests.studies import Folder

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
    assert "2 posts" in said and "Nothing held matches 42" in said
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
    assert not (tiny.root / "work" / "accounts.csv").exists()
    tiny.run("collect", "classify")
    assert list(tiny.table("core_accounts")["account"]) == ["bob"]
    assert tiny.table("core_outside_handles").empty


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "Say what to forget"),
        (["--post", "1.7E+18"], "lost digits"),
        (["--post", "https://x.com/ann"], "no link to a post"),
        (["--account", "https://x.com/ann/status/1"], "link to a post"),
        (["--account", "ann", "--account", "two words"], "not a handle"),
        (["--post", "https://bsky.app/profile/a.example.org/post/1"], "no DID is known"),
        (["--account", "ann", "--workdir", "elsewhere"], "no warehouse"),
    ],
)
def test_a_wrong_request_forgets_nothing(tiny, flags, words, monkeypatch):
    monkeypatch.chdir(tiny.root)
    result = CliRunner().invoke(main, ["forget", str(tiny.file), *flags])
    assert result.exit_code and words in result.output
    assert len(tiny.table("raw_posts")) == 4 and tiny.table("meta_forgotten").empty


def test_only_the_forgotten_name_is_touched():
    forgotten = Forgotten(digest("account", key) for key in ("ann", "7", "govtrack:1"))
    text = "@Ann. @anna ann x.com/ann @ann_b 7"
    assert forgotten.masked(text) == "@___. @anna ann x.com/___ @ann_b 7"
    refs = (Reference("reply", None, "7", "9"), Reference("mention", "cy"))
    kept = [Score(1.0, govtrack_id="2"), Reject(3, "no time", "bob,7,annual")]
    dropped = [Score(1.0, govtrack_id="1"), Reject(4, "no time", "ann,,hello")]
    post = Post("1", "bob", None, "@ann @cy", refs=refs)
    assert list(screened([post, *kept, *dropped], forgotten)) == [
        post._replace(text="@___ @cy", refs=(Reference("reply"), refs[1])),
        *kept,
    ]
    assert shown_name("tweets/Ann_tweets.csv", forgotten).startswith("forgotten-")
    assert shown_name("annual-7.csv", forgotten) == "annual-7.csv"
