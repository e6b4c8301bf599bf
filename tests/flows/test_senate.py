"""The Senate study on the real data, against figures from an independent implementation."""

import json

import numpy as np
import pandas as pd
import pytest

from tests.studies import hazardrank

pytestmark = [pytest.mark.slow, pytest.mark.thorough]


@pytest.fixture(scope="module")
def results(real_data, tmp_path_factory, prefect_url):
    workdir = tmp_path_factory.mktemp("senate")
    study = real_data / "senate-2015" / "study.toml"
    done = hazardrank("run", study, "--workdir", workdir, PREFECT_API_URL=prefect_url)
    assert done.returncode == 0, done.stderr
    assert "208,018 posts" in done.stdout
    return workdir / "results"


def test_the_counts_agree(results):
    summary = json.loads((results / "summary.json").read_text())
    exact = {"posts": 127_937, "accounts": 85, "follow_edges": 3_378, "rejected_rows": 0}
    assert {key: summary[key] for key in exact} == exact
    # The other implementation overlooks two retweets typed as "RT@name", with no space.
    assert summary["responses"] == 6_320 + 2
    # These two depend on the tokens and on LDA's seed.
    assert summary["topics"] == pytest.approx(2_700, rel=0.03)
    assert summary["events"] == pytest.approx(6_900, rel=0.03)
    assert summary["converged"] is True
    assert pd.read_csv(results / "tables" / "findings.csv").empty


def test_the_regressions_agree(results):
    found = pd.read_csv(results / "regressions.csv").query(
        "window == 'all' and response == 'leadership'"
    )
    assert set(found["n"]) == {79}
    r_squared = found.groupby("model")["r_squared"].first()
    without_lda = r_squared[["controls", "pagerank", "followers"]]
    assert list(without_lda.round(3)) == [0.323, 0.346, 0.429]
    xi = found.query("model == 'xi' and term == 'xi'").iloc[0]
    assert r_squared["xi"] == pytest.approx(0.42, abs=0.03)
    assert xi["estimate"] == pytest.approx(0.22, abs=0.04)
    assert xi["p"] < 0.01


def test_xi_is_nearly_the_log_of_follower_count(results):
    found = pd.read_csv(results / "influence.csv")
    assert set(found["window"]) == {"all", "summer-2014", "sequestration", "inauguration"}
    whole = found.query("window == 'all'")
    assert whole["xi"].corr(np.log(whole["followers"])) == pytest.approx(0.985, abs=0.01)
    usual = {
        "chuckgrassley",
        "senatorreid",
        "sentoomey",
        "senrobportman",
        "lisamurkowski",
        "senjohnmccain",
    }
    assert len(usual & set(whole.nsmallest(5, "rank")["account"])) >= 3


def test_held_out_weeks_favour_the_target_model_and_pull_over_the_papers_measures(results):
    scores = pd.read_csv(results / "validation.csv").set_index(["task", "model"])["score"]
    assert scores[["who_responds", "who_is_answered", "next_period_rank"]].count() == 13
    assert scores["who_responds", "uniform"] == pytest.approx(-4.43, abs=0.01)
    assert scores["who_responds", "activity"] > scores["who_responds", "paper"] + 0.5
    assert scores["who_is_answered", "target"] > scores["who_is_answered", "uniform"] + 1
    ranks = scores["next_period_rank"]
    assert ranks["pull"] == pytest.approx(0.60, abs=0.01)
    assert ranks[["xi", "followers", "pagerank"]].max() < 0.4


def test_pull_leads_since_what_xi_adds_to_followers_does_not_repeat(results):
    scores = pd.read_csv(results / "validation.csv").set_index(["task", "model"])["score"]
    assert scores["split_half", "xi_excess"] == pytest.approx(0.43, abs=0.05)
    assert scores["rolling_rank", "pull"] == pytest.approx(0.67, abs=0.05)
    assert scores["rolling_rank", "faded_responses"] == pytest.approx(0.75, abs=0.05)
    assert scores["rolling_rank", "ceiling"] == pytest.approx(0.90, abs=0.05)
    assert json.loads((results / "summary.json").read_text())["lead_measure"] == "pull"
