from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import softmax

from benchmarks.communities import KINDS, Kind, simulate
from benchmarks.pull import coverage, rank_scores
from hazardrank.compute.parallel import Threads
from hazardrank.prediction.community import DAY, WEEK, Period, select
from hazardrank.prediction.pull import WeeklyShares, explained_shares, pull_table
from hazardrank.prediction.shares import expected_shares
from hazardrank.prediction.target_model import TargetModel
from hazardrank.targets.design import every_account, values_of
from hazardrank.targets.history import Cells


def pull_in(community, *periods):
    weekly = WeeklyShares.expected_by(TargetModel(community, Threads(1)).fit())
    return pull_table(community, weekly, periods or [community.period])


def test_shares_are_the_target_models_probabilities_averaged_over_recent_responders(
    community, workers
):
    fit, n = TargetModel(community, workers).fit(), community.size
    short_lived, long_lived, of_pair = fit.model.terms
    moments = community.period.since + WEEK * np.array([3, 4, 11])
    groups = np.resize([0, 1, 1, -1], n)

    def utility(terms, times, responders):
        values = values_of(terms, Cells(times, responders, every_account(n)))
        return np.tensordot(fit.coefficients(terms), values, 1)

    for moment, total, within in zip(moments, *expected_shares(fit, moments, groups), strict=True):
        past = select(community.targets, community.targets.time < moment)
        weight = 0.5 ** ((moment - past.time) / (60 * DAY))
        factor = weight @ np.exp(utility(short_lived, past.time, past.responder))
        # As if every account responded at that moment.
        eta = utility(long_lived + of_pair, np.full(n, moment), np.arange(n))
        eta += fit.account_effects + np.log(factor)
        np.fill_diagonal(eta, -np.inf)
        responders = np.bincount(past.responder, weight, n) + 1 / n
        by_pair = responders[:, None] * softmax(eta, 1) / responders.sum()
        own_group = (by_pair * (groups == groups[:, None])).sum(axis=0)
        np.testing.assert_allclose(total, by_pair.sum(axis=0), 1e-5)
        np.testing.assert_allclose(within, np.where(groups < 0, np.nan, own_group), 1e-5)


def test_the_target_model_finds_that_followers_answer_more(workers):
    community = simulate(Kind(accounts=30, weeks=25, responses=100), seed=0).community()
    fit = TargetModel(community, workers).fit()
    followed = fit.table().set_index("term").loc["followed"]
    assert fit.converged
    assert followed["estimate"] > 5 * followed["std_error"] > 0


def test_a_fit_before_a_moment_is_that_of_a_community_which_ends_there(community, workers):
    model, moment = TargetModel(community, workers), community.period.since + 5 * WEEK
    wanted = TargetModel(community.before(moment), workers).fit().theta
    np.testing.assert_array_equal(model.fit(before=moment).theta, wanted)
    warm = model.fit(before=moment, start=model.fit(before=moment - WEEK).theta)
    np.testing.assert_allclose(warm.theta, wanted, atol=1e-4)


def test_each_half_of_the_weeks_is_fitted_best_by_its_own_fit(community, workers):
    model, odd = TargetModel(community, workers), community.targets.time // WEEK % 2 == 1
    one, other = model.fit(among=odd), model.fit(among=~odd)
    for own, rival in ((one, other), (other, one)):
        assert own.log_probabilities(own.rows).sum() > rival.log_probabilities(own.rows).sum()


def test_pull_shares_out_the_responses_of_a_period_that_cuts_across_weeks(community):
    since = community.period.since + 17 * DAY
    table = pull_in(community, Period(since, since + 10 * DAY))
    assert table["pull"].sum() * 10 / 7 == pytest.approx(table["responses_received"].sum())
    assert table["pull_excess"].sum() == pytest.approx(0, abs=1e-9)
    assert (table["pull_low"].between(0, table["pull"], "neither")).all()
    assert (table["pull"] < table["pull_high"]).all()
    assert table["pull_rank"].tolist() == table["pull"].rank(ascending=False).tolist()


def test_a_windows_pull_is_the_mean_of_its_weeks_and_is_surer(community):
    weeks = [Period(start, start + WEEK) for start in community.period.weeks()]
    whole, weekly = pull_in(community), pull_in(community, *weeks)
    np.testing.assert_allclose(whole["pull"], weekly.groupby("account")["pull"].mean())
    spread = (weekly["pull_high"] / weekly["pull_low"]).groupby(weekly["account"]).median()
    assert (whole["pull_high"] / whole["pull_low"] < spread.to_numpy()).all()


def test_days_outside_the_study_do_not_dilute_pull(community):
    pd.testing.assert_frame_equal(pull_in(community, Period(0, 1e10)), pull_in(community))


def test_a_period_without_a_response_has_no_pull(community):
    table = pull_in(community, Period(0, WEEK))
    assert table.filter(like="pull").isna().all(axis=None)
    assert (table["responses_received"] == 0).all()


def test_pull_ignores_the_order_of_accounts_and_of_rows(simulated, community):
    shuffled = simulated._replace(
        accounts=simulated.accounts[::-1],
        posts=simulated.posts.sample(frac=1, random_state=0),
        targets=simulated.targets.sample(frac=1, random_state=0),
    )
    found = pull_in(shuffled.community())[::-1].reset_index(drop=True)
    pd.testing.assert_frame_equal(found, pull_in(community), rtol=1e-5, atol=1e-6)


def test_what_posts_and_followers_explain_is_a_poisson_regression():
    random = np.random.default_rng(0)
    shares, posts = random.dirichlet(np.ones(20), 3), random.integers(0, 50, (3, 20))
    followers = random.integers(0, 15, 20)
    for k, found in enumerate(explained_shares(shares, posts, followers)):
        design = sm.add_constant(np.log1p(np.column_stack([posts[k], followers])))
        oracle = sm.GLM(1000 * shares[k], design, sm.families.Poisson()).fit()
        np.testing.assert_allclose(found, oracle.mu / 1000, rtol=1e-6)


def test_equal_posts_and_followers_explain_only_an_equal_share():
    explained = explained_shares(np.array([[0.5, 0.3, 0.2]]), np.full((1, 3), 7), np.zeros(3))
    np.testing.assert_allclose(explained, 1 / 3)


def test_an_account_that_leaves_loses_its_pull():
    whole = simulate(replace(KINDS["steady"], accounts=12, weeks=40), seed=0)
    star = whole.targets["target"].mode()[0]
    leaves = whole.posts["time"].median()
    posts = whole.posts[(whole.posts["account"] != star) | (whole.posts["time"] < leaves)]
    involved = whole.targets[["responder", "target"]].eq(star).any(axis=1)
    targets = whole.targets[~involved | (whole.targets["time"] < leaves)]
    community = whole._replace(posts=posts, targets=targets).community()

    weeks = [Period(start, start + WEEK) for start in community.period.weeks()[[15, -1]]]
    before, after = pull_in(community, *weeks).set_index("account").loc[star, "pull"]
    assert after < before / 5


def test_pull_predicts_better_than_a_count_where_appeal_drifts():
    scores = [rank_scores(simulate(Kind(accounts=40, weeks=50), seed)) for seed in range(4)]
    pull, count = np.mean(scores, axis=0)
    assert pull > max(count, 0.6)


def test_intervals_cover_the_true_share_about_as_often_as_they_say():
    covered = [coverage(simulate(Kind(accounts=40, weeks=40), seed)) for seed in range(4)]
    assert (np.mean(covered, axis=0) > 0.88).all()
