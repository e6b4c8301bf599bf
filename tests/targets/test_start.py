"""The start that a sample of the choices gives: it saves passes, and moves no estimate."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from hazardrank.models.targets import estimator
from hazardrank.models.targets.data import Choices, Follows, Observed
from hazardrank.models.targets.design import Design
from hazardrank.models.targets.likelihood import Likelihood
from hazardrank.models.targets.sampling import Sampler
from hazardrank.models.targets.terms import named_terms
from hazardrank.numerics.newton import NEGLIGIBLE, maximize
from hazardrank.numerics.parallel import Threads

ACCOUNTS, CHOICES = 80, 3000
ROWS = np.arange(CHOICES)
RIDGE = np.append(estimator.TERM_RIDGE, np.full(ACCOUNTS, estimator.EFFECT_RIDGE))
# The last accounts are never chosen, and the very last is no candidate.
MEMBERS = np.arange(ACCOUNTS) < ACCOUNTS - 1


def design_of(controls=None):
    random = np.random.default_rng(0)
    fame = np.exp(random.normal(0, 1.5, ACCOUNTS - 5))
    receiver = random.choice(len(fame), CHOICES, p=fame / fame.sum())
    sender = (receiver + random.integers(1, len(fame), CHOICES)) % len(fame)
    choices, none = Choices(ROWS * 600.0, sender, receiver), np.zeros(0, int)
    accounts = pd.DataFrame(index=[f"account{k}" for k in range(ACCOUNTS)])
    observed = Observed(accounts, choices, Follows(np.zeros(0), none, none))
    sampler = Sampler.of_receivers(observed, controls) if controls else None
    return Design([named_terms("inertia", observed)[0]], choices, ACCOUNTS, Threads(1), sampler)


@pytest.mark.parametrize("controls", [None, 3])
@pytest.mark.parametrize("start", [None, np.linspace(-4, 4, len(RIDGE))])
def test_the_maximum_is_that_of_a_search_from_zero(controls, start):
    design = design_of(controls)
    wanted = maximize(Likelihood(design, ROWS, MEMBERS), np.zeros(len(RIDGE)), RIDGE)
    found = estimator.solve(design, ROWS, RIDGE, members=MEMBERS, start=start, tolerance=NEGLIGIBLE)
    assert found.converged
    assert_allclose(found.theta, wanted.theta, atol=1e-7)


@pytest.mark.parametrize("controls", [None, 3])
def test_expected_counts_are_what_the_gradient_takes_from_the_observed(controls):
    likelihood, theta = Likelihood(design_of(controls), ROWS), np.linspace(-1, 1, len(RIDGE))
    slopes = likelihood.expand(theta).gradient[1:]
    assert_allclose(likelihood.chosen - likelihood.expected(theta), slopes, atol=1e-9)


def test_matching_the_counts_saves_passes(monkeypatch):
    design = design_of()
    matched = estimator.solve(design, ROWS, RIDGE, members=MEMBERS)
    monkeypatch.setattr(estimator, "_with_counts_matched", lambda whole, pilot, theta: theta)
    assert matched.iterations < estimator.solve(design, ROWS, RIDGE, members=MEMBERS).iterations
