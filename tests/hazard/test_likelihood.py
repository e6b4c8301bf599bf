import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from hazardrank.models.hazard.events import Events
from hazardrank.models.hazard.likelihood import Likelihood
from hazardrank.models.hazard.terms import Network, Terms, extra_of, walk
from hazardrank.numerics.parallel import Threads
from tests.hazard.reference import community, encoded, expansion, stacked


def likelihood_of(data, **options):
    return Likelihood(Events.of(data), data.network, **options)


def some_theta(size):
    return np.random.default_rng(1).normal(0, 0.3, size)


def assert_same(found, expected):
    for one, other in zip(found, expected, strict=True):
        assert_allclose(one, other, rtol=1e-10, atol=1e-10)


@pytest.mark.parametrize(
    "shape",
    [{}, {"topics": 1, "actions": 150}, {"topics": 200}, {"accounts": 45, "density": 0.002}],
)
def test_the_structured_sums_equal_those_over_the_stacked_design(shape):
    actions, follows = community(**shape)
    data = encoded(actions, follows)
    theta = some_theta(2 * len(data.accounts))
    assert_same(likelihood_of(data).expand(theta), expansion(theta, *stacked(actions, follows)))


def test_the_derivatives_match_finite_differences():
    likelihood, theta = likelihood_of(encoded(*community())), some_theta(12)
    at, steps = likelihood.expand(theta), 1e-5 * np.eye(12)
    slopes = [(likelihood.value(theta + h) - likelihood.value(theta - h)) / 2e-5 for h in steps]
    bends = [
        (likelihood.expand(theta - h).gradient - likelihood.expand(theta + h).gradient) / 2e-5
        for h in steps
    ]
    assert_allclose(at.gradient, slopes, atol=1e-6)
    assert_allclose(at.information, bends, atol=1e-6)


def test_only_accounts_at_risk_compete_for_an_event():
    actions, follows = community()
    periods = [("a000", 2, 4), ("a000", 4, 5), ("a000", 9, np.nan), ("a001", np.nan, 7)]
    periods += [(f"a00{i}", np.nan, np.nan) for i in range(2, 6)]
    at_risk = pd.DataFrame(periods, columns=["account", "since", "until"])
    away = actions.eval("account == 'a000' and time in [0, 1, 6, 7, 8]")
    actions["is_response"] &= ~(away | actions.eval("account == 'a001' and time > 7"))
    found = likelihood_of(encoded(actions, follows, at_risk)).expand(some_theta(12))
    assert_same(found, expansion(some_theta(12), *stacked(actions, follows, at_risk)))


def test_extra_covariates_join_the_gradient_the_information_and_the_scores():
    actions, follows = community()
    z = np.random.default_rng(2).normal(size=(len(actions), 6, 3))
    event, responded, design = stacked(actions, follows)
    design = np.hstack([design, z[actions.is_response].reshape(-1, 3)])
    likelihood = likelihood_of(encoded(actions, follows), extra=z.__getitem__)
    expected = expansion(some_theta(15), event, responded, design)
    assert_same(likelihood.expand(some_theta(15)), expected)
    assert_allclose(likelihood.scores(some_theta(15)).by_cluster.sum(axis=0), expected[1])


@pytest.mark.parametrize("count", [2, 35, 1000])
def test_a_chunk_may_start_inside_a_topic(count):
    data = encoded(*community(topics=3))
    events, theta = Events.of(data), some_theta(12)
    (whole,) = walk(theta, events, data.network)
    parts = [
        Terms.at(theta, chunk, Network(data.network), extra_of(chunk, None))
        for chunk in events.chunks(count)
    ]
    assert_allclose(np.vstack([part.p for part in parts]), whole.p)


@pytest.mark.parametrize("workers", [2, 5])
def test_the_number_of_workers_changes_only_rounding(workers):
    data, theta = encoded(*community(actions=6000, topics=40)), some_theta(12)
    alone, shared = likelihood_of(data), likelihood_of(data, workers=Threads(workers))
    assert_same(shared.expand(theta), alone.expand(theta))
    assert_same(shared.scores(theta), alone.scores(theta))


def test_hazards_too_large_for_a_float_still_give_a_likelihood():
    at = likelihood_of(encoded(*community())).expand(1000 * some_theta(12))
    assert np.isfinite(at.value) and np.isfinite(at.information).all()
