from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from scipy.stats import spearmanr

from benchmarks.communities import START, Kind, simulate
from hazardrank.base.times import seconds
from hazardrank.models.targets import sampling
from hazardrank.pipeline.graph import with_ancestors
from hazardrank.pipeline.runner import opened
from hazardrank.tasks import estimate, influence, pull, targets, validation
from hazardrank.validation import paper_checks, refits
from hazardrank.validation.checks import QUICK, TASKS
from hazardrank.warehouse import model_data
from tests.helpers import context_for, given_period

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::RuntimeWarning")]


def load(db, simulated):
    """Fill the tables that the earlier stages would, with one topic per week."""
    community, posts = simulated.community(), simulated.posts
    week = posts["time"].dt.to_period("W").dt.start_time
    posts = posts.assign(post_id=posts.index.astype(str), week=week)
    named = simulated.targets.index.astype(str)
    db.append("core_posts", posts.assign(text="", kind="post"))
    db.append("core_targets", simulated.targets[["target"]].assign(post_id=named, kind="reply"))
    db.append("core_actions", posts.assign(topic=week.astype(str), is_event=posts["is_response"]))
    db.append("core_follows", simulated.follows)
    accounts = pd.DataFrame({"account": community.model.accounts})
    db.append("core_at_risk", accounts)
    db.append("core_accounts", accounts.assign(in_model=True, posts=1))
    given_period(db, START, START + pd.Timedelta(weeks=len(simulated.shares)))


@pytest.fixture
def run(warehouse, tmp_path):
    def run(simulated=None, **tables):
        """Run the stages with their checks, and return the warnings."""
        if simulated:
            load(warehouse, simulated)
        context = context_for(tmp_path, **tables)
        for stage in (targets, pull, estimate, influence, validation):
            stage.run(warehouse, context)
            warehouse.check(stage.__name__.rpartition(".")[2])
        return " ".join(context.warnings)

    return run


def scores(db):
    return db.table("out_validation").set_index(["task", "model"])


def test_every_model_of_every_task_is_scored(warehouse, run, simulated):
    run(simulated)
    found, n = scores(warehouse), len(simulated.accounts)
    assert found.index.tolist() == [(task, model) for task in TASKS for model in TASKS[task]]
    # With one topic per week there is nothing to shuffle.
    assert found["score"]["placebo"].isna().all()
    found = found.drop("placebo", level="task")
    assert found[["score", "std_error"]].notna().all(axis=None)
    assert found["score"]["who_responds", "uniform"] == pytest.approx(-np.log(n))
    assert found["score"]["who_is_answered", "uniform"] == pytest.approx(-np.log(n - 1))
    for (task, _), row in found.dropna(subset="versus").iterrows():
        assert row["gain"] == pytest.approx(row["score"] - found["score"][task, row["versus"]])

    cutoff, named = found["held_out_from"].iloc[0], simulated.targets
    held_out = named["time"] >= cutoff
    assert found["n"]["who_responds", "paper"] == held_out.sum()
    assert held_out.mean() == pytest.approx(0.2, abs=0.05)
    counts = pd.crosstab(named["target"], held_out).reindex(simulated.accounts, fill_value=0)
    wanted = spearmanr(counts[False], counts[True]).statistic
    assert found["score"]["next_period_rank", "recent_responses"] == pytest.approx(wanted)


def test_stored_cuts_give_the_same_scores_with_no_fit(warehouse, run, simulated, monkeypatch):
    run(simulated)
    first = scores(warehouse)
    monkeypatch.setattr(refits, "fit", lambda *_: pytest.fail("a cut was fitted again"))
    run()
    assert warehouse.count("meta_cuts") > 1
    pd.testing.assert_frame_equal(scores(warehouse), first, rtol=0, atol=1e-10)


def test_quick_checks_are_the_first_four_tasks(warehouse, run, simulated):
    run(simulated)
    full = scores(warehouse)
    run(validation={"checks": "quick"})
    pd.testing.assert_frame_equal(scores(warehouse), full.iloc[: sum(map(len, QUICK.values()))])
    assert len(QUICK) == 4 and warehouse.count("meta_cuts") == 0


def test_a_window_counts_both_its_days_and_may_be_empty(warehouse, run, simulated):
    windows = {"mid": [date(2024, 1, 10), date(2024, 1, 23)], "never": [date(2020, 1, 1)] * 2}
    run(simulated, windows=windows)
    by_window = warehouse.table("out_pull").groupby("window", sort=False)
    inside = simulated.targets["time"].between(datetime(2024, 1, 10), datetime(2024, 1, 24)).sum()
    assert by_window["responses_received"].sum().tolist() == [len(simulated.targets), inside, 0]
    assert by_window["pull"].sum()["mid"] == pytest.approx(inside / 2)
    assert by_window["pull"].count().tolist() == [9, 9, 0]
    weekly = warehouse.table("out_weekly_pull")
    assert (len(weekly), weekly["week"].min()) == (14 * 9, START)


def test_the_ridge_path_is_stored_only_while_ridge_is_auto(warehouse, run, simulated):
    run(simulated, model={"ridge": "auto"})
    chosen = warehouse.table("out_ridge_path").query("chosen")["ridge"]
    assert chosen.tolist() == warehouse.table("out_fit")["ridge"].tolist()
    assert "ridge = 0" in run(model={"ridge": 0, "mean_activity": "per_week"})
    assert warehouse.count("out_ridge_path") == 0
    assert np.isfinite(scores(warehouse)["score"]["who_responds"]).all()


def test_three_weeks_give_pull_and_no_test_on_later_weeks(warehouse, run):
    warnings = run(simulate(Kind(accounts=8, weeks=3), 0), model={"ridge": "auto"})
    assert "its scores are empty" in warnings and "so ridge is 1" in warnings
    assert set(scores(warehouse)["score"].dropna().index.unique("task")) == {"responder_half"}
    assert warehouse.table("out_pull")["pull"].notna().all()


def test_a_few_responses_give_pull_and_no_score(warehouse, run):
    assert "its scores are empty" in run(simulate(Kind(accounts=8, weeks=6, responses=0.7), 0))
    assert warehouse.table("out_pull")["pull_share"].sum() == pytest.approx(1)
    assert scores(warehouse)["score"].isna().all()


def test_without_follows_only_the_networks_measures_are_empty(warehouse, run, simulated):
    warnings = run(simulated._replace(follows=simulated.follows[:0]), model={"ridge": "auto"})
    found = scores(warehouse)["score"]
    assert "Validation" not in warnings and "ridge" not in warnings
    assert found.dropna().index.unique("model").tolist() == [
        "uniform", "target", "recent_responses", "responses_received", "pull", "faded_responses",
        "ceiling",
    ]  # fmt: skip
    assert warehouse.count("out_fit") == warehouse.count("out_parameters") == 0


def test_without_follows_validation_needs_no_topics(warehouse, run, simulated):
    load(warehouse, simulated._replace(follows=simulated.follows[:0]))
    warehouse.clear("core_actions")
    run()
    assert np.isfinite(scores(warehouse)["score"]["next_period_rank", "pull"])


def test_responses_to_outsiders_alone_leave_only_the_papers_model(warehouse, run, simulated):
    warnings = run(simulated._replace(targets=simulated.targets[:0]))
    assert "no score for who_is_answered or next_period_rank" in warnings
    scored = scores(warehouse)["score"].dropna().index
    assert scored.unique("task").tolist() == ["who_responds", "split_half"]
    assert "pull" not in scored.unique("model")


def test_two_accounts_have_pull_and_no_ranks_to_score(warehouse, run):
    assert "no score for next_period_rank" in run(simulate(Kind(accounts=2, weeks=8), 0))
    assert warehouse.table("out_pull")["pull"].notna().all()


def test_a_large_roster_has_a_sampled_target_model_and_all_scores_but_who_responds(
    warehouse, run, simulated, monkeypatch
):
    monkeypatch.setattr(sampling, "EXACT_ACCOUNTS", 8)
    monkeypatch.setattr(sampling, "EXACT_CELLS", 300)
    monkeypatch.setattr(validation, "INFORMATION_ACCOUNTS", 8)
    monkeypatch.setattr("hazardrank.validation.paper_checks.INFORMATION_ACCOUNTS", 8)
    warnings, found = run(simulated), scores(warehouse)
    assert "target_model.csv is estimated from a sample" in warnings
    assert warnings.count("no score for") == 1 and "who_responds: with over 8 accounts" in warnings
    assert found["score"]["who_responds"].isna().all()
    assert found["score"][["who_is_answered", "next_period_rank"]].notna().all()
    assert found["n"]["who_is_answered", "target"] <= 300 / 8
    assert warehouse.table("out_pull")[["pull", "pull_low", "pull_high"]].notna().all(axis=None)


def test_pull_is_split_by_party_or_else_group(warehouse, run, simulated):
    party = ["x", "x", "x", "y", None, None, None, None, None]
    group = ["senate"] * 4 + ["press"] * 3 + [None] * 2
    roster = {"account": simulated.accounts, "party": party, "group": group}
    warehouse.append("raw_accounts", pd.DataFrame(roster))
    run(simulated)
    found = warehouse.table("out_pull")
    own = dict(zip(simulated.accounts, "xxxyppp", strict=False))
    pairs = warehouse.table("core_posts").merge(warehouse.table("core_targets"), on="post_id")
    pairs = pairs[pairs["account"].map(own) == pairs["target"].map(own)]
    within = np.log2(1 + pairs.value_counts(["account", "target"])).groupby("target").sum()
    assert len(within) >= 4
    shares = found["pull_within"][:7] / found["pull_within"].sum()
    expected = within.reindex(list(own), fill_value=0) / within.sum()
    assert shares.tolist() == pytest.approx(expected.tolist())
    assert found["pull_across"].isna().tolist() == [False] * 7 + [True] * 2
    assert found["pull_across"][3] == found["pull"][3]


@pytest.mark.parametrize("per", ["per_topic", "per_week"])
def test_validations_xi_is_that_of_a_study_which_ends_at_the_cut(study, per):
    study.edit("ridge = 1.0", f'mean_activity = "{per}"')
    cut = study.table("out_validation").query("model == 'xi'")["held_out_from"].max()
    context = study.context()
    with opened(context, read_only=True) as db:
        community = model_data.community(db, model_data.load(db))
    trained = paper_checks.train(community, seconds(cut), context.study.model, context.workers)

    study.edit('name = "Small"', f"end = {cut - pd.Timedelta(days=1):%F}")
    study.run(*with_ancestors(["influence"]))
    wanted = study.table("out_influence").query("window == 'all'")["xi"]
    assert trained.measures["xi"] == pytest.approx(wanted.to_numpy(), abs=1e-4)
