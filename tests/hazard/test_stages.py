import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import hazardrank
from hazardrank.base.errors import HazardrankError
from hazardrank.pipeline.runner import opened
from hazardrank.tasks import estimate, influence, pull

pytestmark = pytest.mark.slow


def rerun(study, *statements):
    """Change the warehouse, run the stages with their checks, and return the warnings."""
    context = study.context()
    with opened(context, read_only=False) as db:
        for statement in statements:
            db.connection.execute(statement)
        for name, stage in (("pull", pull), ("estimate", estimate), ("influence", influence)):
            stage.run(db, context)
            db.check(name)
    return " ".join(context.warnings)


def test_the_stages_agree_with_the_notebook(study):
    actions = study.table("core_actions")
    fit = hazardrank.fit(
        actions, study.table("core_follows"), ridge=1, at_risk=study.table("core_at_risk")
    )
    stored = study.table("out_parameters").set_index("account")
    assert_allclose(stored[fit.parameters.columns], fit.parameters, atol=1e-9)
    assert study.table("out_fit")["log_likelihood"][0] == pytest.approx(fit.log_likelihood)

    whole = study.table("out_influence").query("window == 'all'").set_index("account")
    ranking = fit.ranking(actions["account"].value_counts() / actions["topic"].nunique())
    assert_allclose(whole.loc[ranking.index, ranking.columns].astype(float), ranking.astype(float))

    week = actions[actions["week"] == actions["week"].max()]
    counts = week["account"].value_counts().reindex(stored.index, fill_value=0)
    weekly = study.table("out_weekly_influence").tail(len(stored))
    assert_allclose(weekly["xi"], fit.influence(counts / week["topic"].nunique()))


def test_a_fit_starts_from_the_last_and_equals_one_from_scratch(study):
    scratch = [study.table(name) for name in ("out_fit", "out_parameters", "out_influence")]
    rerun(
        study,
        "CREATE TABLE every_action AS FROM core_actions",
        "UPDATE core_actions SET is_event = false WHERE time > '2024-02-01'",
    )
    rerun(study, "DELETE FROM core_actions", "INSERT INTO core_actions FROM every_action")
    fit = study.table("out_fit")
    assert fit["warm_start"][0] and not scratch[0]["warm_start"][0]
    assert 0 < fit["iterations"][0] < scratch[0]["iterations"][0]
    assert_frame_equal(study.table("out_parameters"), scratch[1], atol=1e-8, rtol=0)
    assert_frame_equal(study.table("out_influence"), scratch[2], atol=1e-8, rtol=0)
    study.run("estimate", forced=True)
    assert not study.table("out_fit")["warm_start"][0]


def test_a_further_seed_gives_what_a_study_with_that_seed_would(study):
    study.edit("extra_seeds = 0", "extra_seeds = 1")
    study.run("topics", "events", "estimate", "influence")
    further, stability = study.table("out_seed_influence"), study.table("out_seed_stability")
    own = study.table("out_parameters")["alpha"]
    study.edit("extra_seeds = 1", "extra_seeds = 0\nseed = 1")
    study.run("topics", "events", "estimate", "influence")
    assert_allclose(further["xi"], study.table("out_influence")["xi"], atol=1e-8)
    spearman = own.corr(study.table("out_parameters")["alpha"], method="spearman")
    assert stability["alpha_correlation"].tolist() == [pytest.approx(spearman)]
    assert study.table("out_seed_influence").empty


def test_xi_is_pooled_over_the_seeds_in_each_window(study):
    study.edit("extra_seeds = 0", "extra_seeds = 2")
    study.run("topics", "events", "estimate", "influence")
    own, further = study.table("out_influence"), study.table("out_seed_influence")
    means = pd.concat([own, further]).groupby(["window", "account"], sort=False)["xi"].mean()
    assert further["replicate"].nunique() > 0
    assert_allclose(own["xi_pooled"], means)
    assert (own.groupby("window")["xi_pooled"].rank(ascending=False) == own["rank_pooled"]).all()


def test_an_account_with_no_post_in_a_window_is_not_active_there(study):
    quiet = study.table("core_posts")["account"].max()
    rerun(study, f"DELETE FROM core_posts WHERE account = '{quiet}' AND time < '2024-01-15'")
    silent = study.table("out_influence").query("not active")
    assert silent[["window", "account"]].to_numpy().tolist() == [["early", quiet]]


def test_without_a_ridge_an_account_that_never_responds_is_stated_plainly(study):
    study.edit("ridge = 1.0", "ridge = 0")
    quiet = study.table("core_follows")["follower"].max()
    warnings = rerun(study, f"UPDATE core_actions SET is_event = false WHERE account = '{quiet}'")
    assert "did not converge" in warnings and quiet in warnings
    row = study.table("out_parameters").set_index("account").loc[quiet]
    assert np.isnan(row["beta"]) and "never responds" in row["note"]
    assert not study.table("out_fit")["converged"][0]


def test_a_window_outside_the_period_and_an_unfollowed_account_get_reasons(study):
    study.edit("[windows]", "[windows]\nlater = [2030-01-01, 2030-02-01]")
    lonely = study.table("core_follows")["followed"].max()
    warnings = rerun(study, f"DELETE FROM core_follows WHERE followed = '{lonely}'")
    assert "The window later lies outside the study period" in warnings
    table = study.table("out_influence")
    assert table["xi"].isna().equals((table["window"] == "later") | (table["account"] == lonely))
    assert set(table["reason"].dropna()) == {
        "no account of the model follows it",
        "the window holds no post with a topic",
    }


def test_without_follows_nothing_is_fitted_and_no_measure_of_the_network_is_made_up(study):
    assert rerun(study, "DELETE FROM core_follows") == ""
    table = study.table("out_influence")
    assert table[["xi", "pagerank", "followers"]].isna().all(axis=None)
    assert set(table["reason"]) == {"the study has no follow network"}
    assert study.table("out_fit").empty
    assert set(study.table("out_measures")["measure"]) == {"pull", "faded_responses"}


def test_few_weeks_are_warned_of(study):
    assert "The responses fall in only 5 weeks" in rerun(study)


def test_a_study_without_events_stops_with_advice(study):
    with pytest.raises(HazardrankError, match="There is nothing to fit"):
        rerun(study, "UPDATE core_actions SET is_event = false")
