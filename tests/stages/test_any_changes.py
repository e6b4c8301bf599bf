"""After any series of changes to inputs and settings, a rerun equals a run from scratch."""

import json
import random
import shutil

import pandas as pd
import pytest

from hazardrank.pipeline.graph import NAMES, select
from tests.helpers import first_of
from tests.live.studies import toml
from tests.studies import Folder, archive_study

pytestmark = pytest.mark.slow

SETTINGS = {
    ("study", "start"): [None, "2024-01-03"],
    ("study", "end"): [None, "2024-02-01"],
    ("study", "keywords"): [None, ["the", "you"]],
    ("inputs", "accounts"): ["accounts.csv", None],
    ("inputs", "follows"): ["follows.csv", None],
    ("community", "silent_accounts"): [None, True],
    ("model", "kinds"): [None, ["reply", "mention"]],
    ("model", "network"): ["follows", "responses"],
    ("inputs", "timezone"): ["UTC", "Asia/Tokyo"],
    ("inputs", "leadership"): ["scores.csv", None],
    ("topics", "method"): ["lda", "week"],
    ("topics", "per_week"): [3, 4],
    ("topics", "seed"): [0, 1],
    ("topics", "extra_seeds"): [0, 1],
    ("topics", "stop_words"): [None, ["harbour", "bridge"]],
    ("topics", "common_words"): ["keep", "cut"],
    ("model", "responses"): ["roster", "followed", "any"],
    ("model", "at_risk"): ["observed", "all"],
    ("model", "ridge"): [1.0, 5.0],
    ("model", "mean_activity"): ["per_topic", "per_week"],
    ("regression", "controls"): [None, ["party"]],
    ("report", "post_text"): [True, False],
}
WINDOWS = [("early", ["2024-01-01", "2024-01-14"]), ("late", ["2024-01-15", "2024-01-31"])]


def set_a_key(root, tables, draw):
    (table, key), values = draw.choice(list(SETTINGS.items()))
    now = tables.setdefault(table, {}).get(key, values[0])
    tables[table][key] = draw.choice([value for value in values if value != now])


def change_the_windows(root, tables, draw):
    tables["windows"] = dict(draw.sample(WINDOWS, draw.choice([1, 2, 2])))


def drop_rows(root, tables, draw):
    path = root / draw.choice(["posts.csv", "follows.csv", "scores.csv", "accounts.csv"])
    rows = pd.read_csv(path, dtype=str, keep_default_na=False)
    rows.sample(frac=0.93, random_state=draw.randrange(99)).sort_index().to_csv(path, index=False)


def move_posts_to_another_file(root, tables, draw):
    posts = pd.read_csv(root / "posts.csv", dtype=str, keep_default_na=False)
    posts[-150:].to_csv(root / f"posts-{draw.randrange(3)}.csv", index=False)
    posts[:-100].to_csv(root / "posts.csv", index=False)


def change_the_archives_owner(root, tables, draw):
    owner = draw.choice(list(pd.read_csv(root / "accounts.csv")["handle"]))
    account = json.dumps([{"account": {"username": owner}}])
    (root / "archive" / "account.js").write_text(f"window.YTD.account.part0 = {account}")


CHANGES = [
    *[set_a_key] * 4,
    change_the_windows,
    drop_rows,
    move_posts_to_another_file,
    change_the_archives_owner,
]


def results(study):
    """Every exported table, and the summary less what tells of the run itself."""
    folder = study.root / "work" / "results"
    summary = json.loads((folder / "summary.json").read_text())
    for key in ("written", "iterations", "log_likelihood"):
        del summary[key]
    return summary, {path.stem: pd.read_parquet(path) for path in folder.glob("tables/*.parquet")}


@pytest.mark.parametrize("seed", first_of(1, range(3)))
def test_a_rerun_equals_a_run_from_scratch(tmp_path, seed, without_figures):
    draw, study = random.Random(seed), archive_study(tmp_path / "kept")
    inputs = {"accounts": "accounts.csv", "follows": "follows.csv", "leadership": "scores.csv"}
    tables = {
        "inputs": inputs | {"posts": ["posts*.csv", "archive"]},
        "topics": {"per_week": 3, "extra_seeds": 0},
    }
    for step in range(6):
        for change in draw.sample(CHANGES, draw.choice([1, 1, 2])) if step else ():
            change(study.root, tables, draw)
        study.file.write_text(toml(tables))
        if step % 3 == 1:  # A run that stops part of the way.
            study.run(*NAMES[: draw.randrange(1, len(NAMES))])
            continue
        study.run(*select())
        assert study.behind() == []
        if step:
            fresh = Folder(tmp_path / f"fresh-{step}")
            shutil.copytree(study.root, fresh.root, ignore=shutil.ignore_patterns("work"))
            fresh.run()
            (summary, found), (wanted_summary, wanted) = results(study), results(fresh)
            assert summary == wanted_summary
            assert found.keys() == wanted.keys()
            for name, table in wanted.items():
                pd.testing.assert_frame_equal(found[name], table, rtol=1e-6, atol=1e-7, obj=name)


@pytest.mark.parametrize("name", ["account.js", "note-tweet.js"])
def test_a_change_to_an_archives_other_files_is_read(tmp_path, name):
    study = archive_study(tmp_path)
    study.run("collect")
    before = study.table("raw_posts").set_index("post_id").loc["1741800000000000001"]
    old = before["author"] if name == "account.js" else "at length"
    study.edit(old, "otherwise", file=f"archive/{name}")
    assert study.run("collect") == ["collect"]
    after = study.table("raw_posts").set_index("post_id").loc["1741800000000000001"]
    assert "otherwise" in after["author" if name == "account.js" else "text"]
