import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from hazardrank.models.hazard import estimator, likelihood, quasi_newton
from hazardrank.models.hazard.events import Events, is_at_risk
from hazardrank.models.hazard.likelihood import Likelihood
from hazardrank.models.hazard.terms import walk
from hazardrank.numerics import newton
from hazardrank.numerics.parallel import Threads
from tests.hazard.reference import community, encoded

pytestmark = pytest.mark.slow

ACCOUNTS, ACTIONS = 20, 5000
Z = np.random.default_rng(0).normal(size=(ACTIONS, ACCOUNTS, 2)).astype(np.float32)


@pytest.fixture(scope="module")
def data():
    """Accounts enter one by one, and one of them acts in a single topic, which no sample holds."""
    actions, follows = community(accounts=ACCOUNTS, actions=ACTIONS, topics=60, times=300)
    actions.loc[actions["account"] == "a003", "topic"] = 1
    names = sorted(set(actions.account))
    at_risk = pd.DataFrame({"account": names, "since": np.arange(ACCOUNTS) * 5, "until": 280})
    whole = encoded(actions, follows, at_risk)
    return whole.scoring(is_at_risk(whole))


@pytest.mark.parametrize("spread", [0, 0.3, 3, 200])
@pytest.mark.parametrize(("extra", "room"), [(None, 0), (Z.__getitem__, 0), (Z.__getitem__, 2**20)])
def test_the_gradient_alone_is_that_of_the_expansion(data, spread, extra, room, monkeypatch):
    monkeypatch.setattr(likelihood, "_KEPT_BYTES", room)
    objective = Likelihood(Events.of(data), data.network, Threads(2), extra)
    for theta in np.random.default_rng(0).normal(0, spread, (2, 2 * ACCOUNTS + 2 * bool(extra))):
        value, gradient, moments = objective.gradient(theta)
        exact = objective.expand(theta)
        assert value == pytest.approx(exact.value, rel=1e-12)
        assert_allclose(gradient, exact.gradient, rtol=0, atol=1e-8)
        chunks = list(walk(theta, objective.events, data.network, extra))
        wanted = [sum((each.p * each.s**k).sum(axis=0) for each in chunks) for k in (1, 2)]
        assert_allclose(moments, wanted, atol=1e-8)


@pytest.mark.parametrize("stride", [2, 7, 40])
def test_sampled_events_still_see_every_earlier_action(data, stride):
    sample = Likelihood(Events.of(data), data.network).thinned(stride)
    alone = Events.of(data.scoring(np.isin(np.arange(ACTIONS), sample.events.row)))
    theta = np.linspace(-1, 1, 2 * ACCOUNTS)
    assert len(alone) == pytest.approx(len(Events.of(data)) / stride, rel=0.5)
    for found, wanted in zip(
        sample.expand(theta), Likelihood(alone, data.network).expand(theta), strict=True
    ):
        assert_allclose(found, wanted, atol=1e-9)


@pytest.mark.parametrize("ridge", [1e-3, 1, 1e4])
@pytest.mark.parametrize("start", [0, 2])
@pytest.mark.parametrize("extra", [None, Z.__getitem__])
def test_the_maximum_is_newtons(data, ridge, start, extra):
    objective = Likelihood(Events.of(data), data.network, extra=extra)
    start = np.full(2 * ACCOUNTS + 2 * bool(extra), float(start))
    found = estimator.solve(data, ridge, start=start, extra=extra)
    assert found.converged and quasi_newton.suits(objective)
    assert_allclose(found.theta, newton.maximize(objective, start, ridge).theta, rtol=0, atol=1e-8)


def test_a_refit_never_forms_the_exact_information(data, monkeypatch):
    monkeypatch.delattr(Likelihood, "expand")
    assert estimator.solve(data, 1.0).converged


@pytest.mark.parametrize("steps", [1, 80])
def test_estimates_and_errors_are_newtons_even_if_the_search_gives_up(data, steps, monkeypatch):
    monkeypatch.setattr(quasi_newton, "_MAX_ITERATIONS", steps)
    found, alone = estimator.estimate(data, 1.0), estimator.solve(data, 1.0)
    monkeypatch.setattr(quasi_newton, "suits", lambda *_: False)
    wanted = estimator.estimate(data, 1.0)
    assert found.converged and alone.converged
    assert_frame_equal(found.parameters(), wanted.parameters(), rtol=0, atol=1e-8)
    assert_allclose(alone.theta, wanted.theta, rtol=0, atol=1e-8)


@pytest.mark.filterwarnings("error")
def test_without_a_ridge_the_same_parameters_run_to_infinity_as_under_newton(data, monkeypatch):
    silent = data.scoring(data.actions.account != 5)
    found = estimator.estimate(silent, 0.0)
    monkeypatch.setattr(quasi_newton, "suits", lambda *_: False)
    wanted = estimator.estimate(silent, 0.0)
    assert found.settled and found.separated and "−∞" in found.reasons[ACCOUNTS + 5]
    assert_frame_equal(found.parameters(), wanted.parameters(), rtol=0, atol=1e-8)
    np.testing.assert_array_equal(found.theta, wanted.theta)


def test_without_a_ridge_a_finite_maximum_takes_one_exact_information(monkeypatch):
    data = encoded(*community(accounts=ACCOUNTS, actions=ACTIONS, topics=60))
    formed, expand = [], Likelihood.expand
    monkeypatch.setattr(Likelihood, "expand", lambda *given: formed.append(1) or expand(*given))
    found = estimator.estimate(data, 0.0)
    assert found.converged and len(formed) == 1
    monkeypatch.setattr(quasi_newton, "suits", lambda *_: False)
    assert_frame_equal(
        found.parameters(), estimator.estimate(data, 0.0).parameters(), rtol=0, atol=1e-8
    )


def test_an_account_that_never_responds_costs_few_further_steps(data):
    silent = data.scoring(data.actions.account != 5)
    usual, slowed = (
        estimator.solve(each, 1.0, tolerance=1e-7).iterations for each in (data, silent)
    )
    assert slowed <= usual + 6
