import subprocess
import sys
from datetime import date
from math import log, sqrt

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal, assert_series_equal
from scipy.optimize import minimize
from statsmodels.duration.hazard_regression import PHReg

import hazardrank
from hazardrank.models.hazard import estimator, quasi_newton
from hazardrank.numerics import newton
from tests.hazard.reference import community, encoded, expansion, frames, stacked

ACTIVITY = pd.Series([0.5, 2, 1, 0, 3, 1.5], [f"a00{i}" for i in range(6)])


def free(table, *columns):
    """Every parameter's entry but α₁'s."""
    return table[list(columns)].to_numpy().T.ravel()[1:]


def test_a_case_worked_out_on_paper():
    # In each topic one account posts, and then one responds. The poster's follower has hazard
    # 2^(α+β) against the poster's 1. After a's posts b responds 3 times in 4, so 2^β_b = 3 with
    # information 4·¾·¼·log²2. After b's, a responds once in 3, so 2^(α_b+β_a) = ½.
    fit = hazardrank.fit(*frames(["aB", "aB", "aB", "aA", "bA", "bB", "bB"], "ab ba"), ridge=1e-8)
    alpha, beta = fit.parameters["alpha"], fit.parameters["beta"]
    assert alpha["a"] == 0
    assert beta["b"] == pytest.approx(log(3) / log(2))
    assert alpha["b"] + beta["a"] == pytest.approx(-1)
    assert fit.parameters["beta_se"]["b"] == pytest.approx(1 / sqrt(0.75) / log(2))
    assert fit.log_likelihood == pytest.approx(log((3 / 4) ** 3 / 4 * (2 / 3) ** 2 / 3))
    assert_allclose(fit.influence({"a": 1, "b": 3}), [log(3), -log(4)])


def test_estimates_and_errors_equal_those_of_a_cox_model_with_ties():
    actions, follows = community(actions=300)
    assert actions[actions.is_response].duplicated(["topic", "time"]).any()
    event, responded, design = stacked(actions, follows)
    model = PHReg(np.ones(len(event)), design[:, 1:], responded, strata=event, ties="breslow")
    oracle, fit = model.fit(), hazardrank.fit(actions, follows)
    assert fit.converged
    assert_allclose(free(fit.parameters, "alpha", "beta"), oracle.params, atol=1e-9)
    assert_allclose(free(fit.parameters, "alpha_se", "beta_se"), oracle.bse, atol=1e-9)
    assert fit.log_likelihood == pytest.approx(oracle.llf, abs=1e-9)
    clustered = model.fit(groups=actions.topic.to_numpy()[event], start_params=oracle.params)
    assert_allclose(free(fit.clustered_errors, "alpha_se", "beta_se"), clustered.bse, atol=1e-9)


def test_the_ridge_falls_on_all_parameters_before_the_shift():
    actions, follows = community(actions=120)
    rows = stacked(actions, follows)

    def loss(theta):
        value, gradient, _ = expansion(theta, *rows)
        return 1.5 * theta @ theta - value, 3 * theta - gradient

    theta = minimize(loss, np.zeros(12), jac=True, tol=1e-9).x
    fit = hazardrank.fit(actions, follows, ridge=3)
    assert_allclose(fit.parameters["alpha"], theta[:6] - theta[0], atol=1e-6)
    assert_allclose(fit.parameters["beta"], theta[6:] + theta[0], atol=1e-6)
    assert fit.log_likelihood == pytest.approx(expansion(theta, *rows)[0])


@pytest.mark.parametrize("ridge", [0, 1])
def test_xi_ignores_labels_row_order_and_the_reference(ridge):
    actions, follows = community()
    ranking = hazardrank.fit(actions, follows, ridge).ranking(ACTIVITY)[["xi", "xi_low", "rank"]]
    labels = dict(zip(ACTIVITY.index, "zcxbya", strict=True))
    relabelled = hazardrank.fit(actions.replace(labels), follows.replace(labels), ridge)
    found = relabelled.ranking(ACTIVITY.rename(labels))
    assert_frame_equal(found[ranking.columns], ranking.rename(labels), atol=1e-9)

    shuffled = actions.sample(frac=1, random_state=0), follows.sample(frac=1, random_state=0)
    moved = hazardrank.fit(*shuffled, ridge, reference="a003")
    assert moved.parameters.loc["a003", ["alpha", "alpha_se"]].tolist() == [0, 0]
    assert_frame_equal(moved.ranking(ACTIVITY)[ranking.columns], ranking, atol=1e-9)


@pytest.mark.parametrize(
    "as_time",
    [
        lambda t: t / 7,
        lambda t: pd.to_timedelta(t, "h"),
        lambda t: t + 1_700_000_000_000_000_000,
        lambda t: pd.Timestamp("2024-01-01") + pd.to_timedelta(t, "ns"),
        lambda t: pd.to_datetime(t, unit="D", utc=True).dt.tz_convert("Asia/Tokyo"),
        lambda t: pd.to_datetime(t, unit="D").dt.date,
    ],
)
def test_times_may_be_numbers_or_datetimes(as_time):
    actions, follows = community()
    found = hazardrank.fit(actions.assign(time=as_time(actions.time)), follows)
    assert_frame_equal(found.parameters, hazardrank.fit(actions, follows).parameters)


def test_frames_may_be_categorical_and_hold_repeated_edges_and_loops():
    actions, follows = community()
    loop = pd.DataFrame({"follower": ["a001"], "followed": ["a001"]})
    untidy = actions.astype({"is_response": int}).astype("category").set_axis([7] * len(actions))
    found = hazardrank.fit(untidy, pd.concat([follows, follows, loop]).astype("category"))
    assert_frame_equal(found.parameters, hazardrank.fit(actions, follows).parameters)


def test_datetimes_are_clustered_by_the_week_from_monday():
    actions, follows = community(times=30)
    dated = actions.assign(time=pd.Timestamp("2024-01-01") + pd.to_timedelta(actions.time, "D"))
    stated = hazardrank.fit(actions.assign(cluster=actions.time // 7), follows)
    assert_frame_equal(hazardrank.fit(dated, follows).clustered_errors, stated.clustered_errors)


def test_a_response_made_while_not_at_risk_counts_only_as_a_post():
    actions, follows = community()
    at_risk = pd.DataFrame({"account": ["a002"], "since": [4], "until": [None]})
    fit = hazardrank.fit(actions, follows, at_risk=at_risk)
    actions["is_response"] &= ~actions.eval("account == 'a002' and time < 4")
    everyone = pd.DataFrame({"account": ACTIVITY.index, "since": [0, 0, 4, 0, 0, 0], "until": 99})
    theta = fit.parameters[["alpha", "beta"]].to_numpy().T.ravel()
    value, gradient, _ = expansion(theta, *stacked(actions, follows, everyone))
    assert fit.log_likelihood == pytest.approx(value)
    assert_allclose(gradient, 0, atol=1e-8)


@pytest.mark.parametrize("ridge", [0, 1])
def test_a_fit_from_any_start_equals_one_from_zero(ridge):
    data = encoded(*community())
    far = estimator.estimate(data, ridge, start=np.random.default_rng(0).normal(0, 20, 12))
    assert far.converged
    assert_frame_equal(far.parameters(), estimator.estimate(data, ridge).parameters(), atol=1e-9)


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(newton, "_MAX_ITERATIONS", 1)
    monkeypatch.setattr(quasi_newton, "_MAX_ITERATIONS", 1)
    with pytest.warns(RuntimeWarning, match="did not converge in 2 iterations"):
        fit = hazardrank.fit(*community(), ridge=1)
    assert not fit.converged and "NOT converged" in repr(fit)


def test_an_account_left_out_of_the_mean_activity_has_no_xi():
    fit = hazardrank.fit(*community())
    expected = fit.influence(ACTIVITY).mask(ACTIVITY.index == "a001").rename_axis("account")
    assert_series_equal(fit.influence(ACTIVITY.drop("a001")[::-1]), expected)


def test_importing_the_package_loads_no_heavy_library():
    code = "import sys, hazardrank; print({'numpy', 'prefect', 'gensim'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_period_may_end_in_the_far_future():
    actions, follows = community()
    dated = actions.assign(time=pd.to_datetime(actions.time, unit="D"))
    at_risk = pd.DataFrame({"account": ["a002"], "since": [None], "until": [date(9999, 12, 31)]})
    found = hazardrank.fit(dated, follows, at_risk=at_risk)
    assert_frame_equal(found.parameters, hazardrank.fit(actions, follows).parameters)


def test_the_covariance_is_the_cox_models_and_the_summary_shows_every_estimate():
    actions, follows = community(actions=300)
    event, responded, design = stacked(actions, follows)
    oracle = PHReg(np.ones(len(event)), design[:, 1:], responded, strata=event).fit()
    fit = hazardrank.fit(actions, follows)
    assert_allclose(fit.covariance.to_numpy()[1:, 1:], oracle.cov_params(), rtol=1e-6, atol=1e-9)

    other = hazardrank.fit(actions, follows, ridge=1.0, reference="a003")
    assert not other.covariance["alpha", "a003"].any()
    errors = other.parameters[["alpha_se", "beta_se"]].to_numpy().T.ravel()
    assert_allclose(np.sqrt(np.diag(other.covariance)), errors)
    text = other.summary()
    assert "α of a003 is set to 0" in text and repr(text) == text
    assert all(f"{value:.4f}" in text for value in other.parameters.to_numpy().ravel())
