from math import log

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from hazardrank.models.hazard.data import follow_network
from hazardrank.models.hazard.identification import edge_sums
from hazardrank.models.hazard.influence import Influence, pagerank, rank_intervals
from hazardrank.numerics.ranking import ranks
from hazardrank.numerics.sandwich import covariances
from tests.hazard.reference import frames

NETWORK = follow_network(pd.Index(list("abc")), frames([], "ab ac ba")[1])
THETA = np.array([0.5, -1, 9, 0.25, 0.5, 1.5])


def xi(theta, mean_activity):
    return Influence(NETWORK, edge_sums(theta, NETWORK)).xi(np.array(mean_activity))


def test_xi_is_the_log_of_the_hazard_that_an_account_adds_to_its_followers():
    assert_allclose(xi(THETA, [2, 3, 1]), [log(3**1 + 3**2), log(4**-0.75), np.nan])


def test_a_silent_accounts_xi_is_the_log_of_its_followers_whatever_its_effects():
    found = Influence(NETWORK, np.array([np.nan, np.inf, -np.inf])).xi(np.zeros(3))
    assert_allclose(found, [log(2), 0, np.nan])


def test_xi_does_not_overflow():
    assert xi(1000 * THETA, [2, 3, 1])[0] == pytest.approx(2000 * log(3))


def test_the_interval_of_xi_is_the_delta_methods():
    root = np.random.default_rng(0).normal(0, 0.1, (6, 6))
    activity = np.array([2, 3, 1])
    slopes = [(xi(THETA + h, activity) - xi(THETA - h, activity)) / 2e-6 for h in 1e-6 * np.eye(6)]
    table = Influence(NETWORK, edge_sums(THETA, NETWORK), root.T @ root).table(activity)
    reach = 1.959964 * np.linalg.norm(root @ slopes, axis=0)
    assert_allclose(table["xi_high"] - table["xi"], reach, rtol=1e-6)
    assert table.loc[2].isna().all()


def test_the_pooled_interval_is_rubins():
    fit, activity = Influence(NETWORK, edge_sums(THETA, NETWORK), np.eye(6) / 100), np.ones(3)
    alone = fit.table(activity).loc[0]
    table = fit.pooled_table(activity, fit.xi(activity) + np.array([[0.1], [0.5]]))
    within, between = ((alone["xi_high"] - alone["xi"]) / 1.959964) ** 2, 4 / 3 * 0.07
    reach = stats.t.ppf(0.975, 2 * (1 + within / between) ** 2) * np.sqrt(within + between)
    expected = alone["xi"] + np.array([0, 0.2, 0.2 - reach, 0.2 + reach])
    assert_allclose(table[["xi", "xi_pooled", "xi_low", "xi_high"]].loc[0], expected, rtol=1e-6)
    assert table.loc[2].isna().all()


def test_seeds_that_agree_or_give_no_value_change_nothing():
    fit, activity = Influence(NETWORK, edge_sums(THETA, NETWORK), np.eye(6) / 100), np.ones(3)
    alone = fit.table(activity)
    table = fit.pooled_table(activity, np.array([fit.xi(activity), [np.nan, np.nan, 1]]))
    pd.testing.assert_frame_equal(table[alone.columns], alone)
    assert_allclose(table["xi_pooled"], alone["xi"])


def test_the_intervals_hold_a_seed_that_all_the_others_contradict():
    fit = Influence(NETWORK, edge_sums(THETA, NETWORK), np.eye(6) / 1e6)
    table = fit.pooled_table(np.ones(3), np.tile([0, 1, np.nan], (99, 1)))
    assert table.loc[0, ["rank", "rank_pooled", "rank_low", "rank_high"]].tolist() == [1, 2, 1, 2]
    assert table["xi_high"][0] == table["xi"][0] and table["xi_low"][1] == table["xi"][1]


def test_ties_share_the_best_rank_and_nan_has_none():
    assert_array_equal(ranks(np.array([0.3, np.nan, 5, 0.1 + 0.2, -1])), [2, np.nan, 1, 2, 4])


def test_a_rank_is_uncertain_only_among_values_that_are_close():
    values = np.array([10, 1.01, 1, 0.99, -5, -5, np.nan])
    best, worst = rank_intervals(values, np.diag([0.01] * 4 + [0, 0, 0]))
    assert_array_equal(best, [1, 2, 2, 2, 5, 5, np.nan])
    assert_array_equal(worst, [1, 4, 4, 4, 5, 5, np.nan])


def test_errors_that_move_together_leave_ranks_certain():
    best, worst = rank_intervals(np.array([1.1, 1.0]), np.ones((2, 2)))
    assert best.tolist() == worst.tolist() == [1, 2]


def test_pagerank_flows_from_follower_to_followed():
    # a gets all of b's and c's; b gets all of a's.
    a = (0.05 + 0.85 * 0.1) / (1 - 0.85**2)
    assert_allclose(pagerank(NETWORK), [a, 0.05 + 0.85 * a, 0.05])


def test_the_design_effect_finds_events_that_were_counted_twice():
    scores = 2 * np.random.default_rng(0).normal(size=(400, 20))
    found = covariances(2 * 400 * np.eye(20), scores - scores.mean(axis=0))
    assert found.design_effect == pytest.approx(2, rel=0.05)
    assert found.interval.diagonal().mean() == pytest.approx(1 / 400, rel=0.05)


def test_one_cluster_leaves_intervals_to_the_information():
    found = covariances(np.diag([3.0, 0.0]), np.array([[0.5, 0.0]]), ridge=1.0)
    assert_allclose(found.interval, np.diag([0.25, 1]))
