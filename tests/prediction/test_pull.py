from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import softmax

from benchmarks.communities import KINDS, Kind, simulate
from benchmarks.pull import coverage, rank_scores
from hazardrank.compute.parallel import Threads
from hazardrank.prediction.community import DAY, WEEK, Period, Targets, select
from hazardrank.prediction.pull import WeeklyShares, explained_shares, pull_table
from hazardrank.prediction.shares import expected_shares
from hazardrank.prediction.target import PASSING, TERMS, Covariates, fit_targets


def pull_in(community, *periods):
    weekly = WeeklyShares.expected_by(fit_targets(Covariates(community), Threads(1)))
    return pull_table(community, weekly, periods or [community.period])


def test_shares_are_the_target_models_probabilities_averaged_over_recent_responders(
    community, workers
):
    fit, n = fit_targets(Covariates(community), workers), community.size
    theta, effects = np.split(fit.solution.theta, [len(TERMS)])
    moments = community.period.since + WEEK * np.array([3, 4, 11])

    for moment, found in zip(moments, expected_shares(fit, moments), strict=True):
        past = select(community.targets, community.targets.time < moment)
        weight = 0.5 ** ((moment - past.time) / (60 * DAY))
        then = fit.covariates.block(np.arange(len(weight))).covariates[PASSING]
        passing = weight @ np.exp(np.tensordot(theta[PASSING], then, 1))
        # As if every account responded at that moment.
        now = np.full(n, moment), np.arange(n), np.zeros(n, int)
        asked = replace(community, targets=Targets(*map(np.append, past, now)))
        x = Covariates(asked).block(len(weight) + np.arange(n)).covariates
        x[PASSING] = 0
        eta = np.tensordot(theta, x, 1) + effects + np.log(passing)
        np.fill_diagonal(eta, -np.inf)
        responders = np.bincount(past.responder, weight, n) + 1 / n
        np.testing.assert_allclose(found, responders @ softmax(eta, 1) / responders.sum(), 1e-5)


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
