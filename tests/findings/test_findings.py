"""Each test adds one fault to the made-up community, which has none, and checks the finding."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest

from hazardrank.demo import community
from hazardrank.pipeline.graph import with_ancestors
from tests.studies import Folder, hazardrank

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("without_figures")]

STUDY = """\
[study]
[inputs]
accounts = "accounts.csv"
posts = ["posts.csv"]
follows = ["follows.csv"]
[model]
"""


class Checked(Folder):
    def read(self, name):
        return pd.read_csv(self.root / name, dtype=str, keep_default_na=False)

    def write(self, name, rows):
        rows.to_csv(self.root / name, index=False)

    def findings(self):
        self.run(*with_ancestors(["findings"]))
        return dict(self.table("out_findings").to_numpy())


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    root = tmp_path_factory.mktemp("sound")
    community.write(root)
    (root / "study.toml").write_text(STUDY)
    return root


@pytest.fixture
def study(sound, tmp_path):
    return Checked(shutil.copytree(sound, tmp_path / "study"))


def test_the_demo_has_no_finding(study):
    assert study.findings() == {}


def test_a_network_that_runs_backwards(study):
    study.edit("follower,followed", "source,target", file="follows.csv")
    study.edit("[model]", 'follow_direction = "second_follows_first"\n[model]')
    found = study.findings()
    assert list(found) == ["follows_reversed"]
    study.edit(
        'follow_direction = "second_follows_first"',
        re.search(r'follow_direction = "\w+"', found["follows_reversed"])[0],
    )
    assert study.findings() == {}


def test_a_network_counted_from_the_same_posts(study):
    posts = study.read("posts.csv")
    study.write("posts.csv", posts[posts["created_at"] < "2024-02-01"])
    assert study.findings() == {}
    named = study.table("core_posts").merge(study.table("core_targets"), on="post_id")
    edges = named[["account", "target"]].set_axis(["follower", "followed"], axis=1)
    study.write("follows.csv", edges.drop_duplicates().sample(frac=0.9, random_state=0))
    assert 'network = "responses"' in study.findings()["follows_from_responses"]


def test_accounts_that_the_follow_file_lacks(study):
    follows = study.read("follows.csv")
    study.write("follows.csv", follows[(follows != "amber_otter").all(axis=1)])
    assert (
        "lacks 1 of 36 accounts altogether: amber_otter" in study.findings()["missing_from_follows"]
    )
    study.write("follows.csv", follows[follows["follower"] < "d"])
    assert "holds no list for" in study.findings()["missing_from_follows"]
    study.write("follows.csv", follows + "_x")
    assert "No follow edge joins" in study.findings()["missing_from_follows"]


def test_capped_timelines_get_a_start_suggested_or_with_no_roster_chosen(study):
    study.write("posts.csv", study.read("posts.csv").groupby("user_screen_name").tail(100))
    message = study.findings()["late_timelines"]
    [start] = re.findall(r"Set start = ([\d-]+)", message)
    assert "36 of 36 timelines hold about 100 posts" in message
    assert f"{study.table('core_period')['first_day'][0]:%F}" < "2024-03" < start

    study.edit('accounts = "accounts.csv"\n', "")
    assert f"therefore starts on {start}" in study.findings()["late_timelines"]
    assert f"{study.table('core_period')['first_day'][0]:%F}" == start

    study.edit("[study]", f"[study]\nstart = {start}")
    assert "late_timelines" not in study.findings()
    study.edit('follows = ["follows.csv"]\n', "")
    study.findings()
    assert study.table("meta_warnings")["message"].str.contains("seem to rise over time").any()


def test_a_few_stray_early_posts(study):
    posts = study.read("posts.csv")
    posts.loc[0, "created_at"] = "2021-05-05 10:00:00"
    study.write("posts.csv", posts)
    found = study.findings()
    assert list(found) == ["sparse_start"] and "Set start = 2024-01-0" in found["sparse_start"]


def test_empty_weeks(study):
    posts = study.read("posts.csv")
    study.write("posts.csv", posts[~posts["created_at"].between("2024-03-06", "2024-03-18")])
    assert "from 2024-03-06 to 2024-03-17" in study.findings()["gap"]


def test_an_export_without_retweets(study):
    posts = study.read("posts.csv")
    study.write("posts.csv", posts[posts["retweeted_status_id"] == ""])
    study.edit(
        "[model]", "[model]\n" + re.search(r"kinds = \[.*?\]", study.findings()["no_retweets"])[0]
    )
    assert study.findings() == {}


def test_a_misspelt_handle_is_paired_with_its_author(study):
    study.edit("amber_otter,", "amber_oter,", file="accounts.csv")
    study.edit("amber_curlew,", "someone_else,", file="accounts.csv")
    assert "amber_oter may be amber_otter" in study.findings()["unmatched_authors"]
    rows = study.table("out_unmatched")[["roster_account", "author"]].replace({np.nan: None})
    assert rows.to_numpy().tolist() == [
        ["amber_oter", "amber_otter"],
        ["someone_else", None],
        [None, "amber_curlew"],
    ]


def test_check_prints_one_finding_per_line_and_fits_nothing(study):
    study.edit("\n", "\nnot a post\n", file="posts.csv")
    study.edit("amber_otter,", "amber_oter,", file="accounts.csv")
    done = hazardrank("check", study.file)
    assert done.returncode == 0, done.stderr
    codes = [line.split()[0] for line in done.stdout.splitlines()]
    assert codes == ["unmatched_authors", "rejected_rows"]
    assert study.table("core_topics").empty
    assert not (study.root / "work" / "prefect").exists()


@pytest.mark.thorough
def test_the_real_senate_of_2018(real_data, tmp_path):
    done = hazardrank("check", real_data / "senate-2018", "--workdir", tmp_path)
    codes = {"gap", "no_retweets", "unmatched_authors"}
    assert {line.split()[0] for line in done.stdout.splitlines()} == codes, done.stderr
