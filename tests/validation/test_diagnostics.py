import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from hazardrank.models.hazard.data import ModelData
from hazardrank.models.hazard.diagnostics import diagnose
from hazardrank.models.hazard.events import Events
from hazardrank.validation.ridge import RIDGES, choose_ridge


@pytest.fixture
def found():
    """Bo follows Ann, and each of her posts in a topic adds one to his hazard of one.

    Week one has two topics. In one, Ann posts and Bo responds: the hazards are 1, 2, 1.
    In week two Ann posts twice and Bo responds, with Cy no longer at risk: 1, 3.
    """
    actions = pd.DataFrame(
        [
            ("a", "2024-01-01 00:10", "ann", False),
            ("a", "2024-01-01 00:20", "bo", True),
            ("b", "2024-01-02 00:00", "cy", False),
            ("c", "2024-01-08 00:00", "ann", False),
            ("c", "2024-01-08 01:00", "ann", False),
            ("c", "2024-01-09 01:30", "bo", True),
        ],
        columns=["topic", "time", "account", "is_event"],
    ).astype({"time": "datetime64[us]"})
    accounts = pd.Index(["ann", "bo", "cy"])
    until = pd.to_datetime([None, None, "2024-01-05"])
    data = ModelData.encode(
        accounts,
        actions.assign(cluster=0),
        pd.DataFrame({"follower": ["bo"], "followed": ["ann"]}),
        pd.DataFrame({"account": accounts, "since": pd.NaT, "until": until}),
    )
    return diagnose(data, Events.of(data), np.array([0.25, 0, 0, 0, 0.75, 0]))


def test_expected_events_are_summed_probabilities(found):
    assert found.by_account["observed"].tolist() == [0, 2, 0]
    assert_allclose(found.by_account["expected"], [1 / 4 + 1 / 4, 1 / 2 + 3 / 4, 1 / 4])
    assert found.by_account["residual"][1] == pytest.approx(0.75 / np.sqrt(1 / 4 + 3 / 16))


def test_an_account_has_a_row_only_for_weeks_in_which_it_is_at_risk(found):
    table = found.by_week_and_account
    assert table["account"].tolist() == ["ann", "bo", "cy", "ann", "bo"]
    assert table["week"].dt.day.tolist() == [1, 1, 1, 8, 8]
    assert_allclose(table["expected"], [1 / 4, 1 / 2, 1 / 4, 1 / 4, 3 / 4])


def test_each_week_has_its_fit_beside_that_of_chance(found):
    assert_allclose(found.by_week["log_likelihood"], np.log([1 / 2, 3 / 4]))
    assert_allclose(found.by_week["uniform_log_likelihood"], np.log([1 / 3, 1 / 2]))
    assert_allclose(found.by_week["misplaced"], [1 / 2, 1 / 4])


def test_the_baseline_is_breslows_averaged_over_topics(found):
    assert_allclose(found.by_week["baseline_hazard"], [1 / 4 / 2 / 7, 1 / 4 / 7])
    by_hour = found.baseline_by_hour
    assert by_hour.query("hazard > 0")["hour"].tolist() == [0, 25]
    assert by_hour["cumulative_hazard"].iloc[167] == pytest.approx((1 / 4 + 1 / 4) / 3)


def test_the_chosen_ridge_is_the_one_that_scores_best(community, workers):
    choice = choose_ridge(community, workers)
    best = choice.path.loc[choice.path["score"].idxmax()]
    assert choice.path["ridge"].tolist() == sorted(RIDGES)
    assert (best["ridge"], best["chosen"], best["std_error"]) == (choice.ridge, True, 0)
    assert choice.path["chosen"].sum() == 1


def test_where_follows_say_nothing_a_stronger_ridge_is_chosen(simulated, workers):
    """Responses are assigned at random, or all to the only account that follows anyone."""
    posts, random = simulated.posts.copy(), np.random.default_rng(0)
    posts["account"] = random.choice(simulated.accounts, len(posts))
    noise = simulated._replace(posts=posts.copy()).community()
    posts.loc[posts["is_response"], "account"] = simulated.accounts[0]
    follows = pd.DataFrame({"follower": simulated.accounts[0], "followed": simulated.accounts})
    signal = simulated._replace(posts=posts, follows=follows).community()

    assert choose_ridge(signal, workers).ridge <= 1 < 100 <= choose_ridge(noise, workers).ridge
