import numpy as np
import pytest
from numpy.testing import assert_allclose

from hazardrank.models.targets import design, frames, likelihood
from hazardrank.models.targets.design import Design
from hazardrank.models.targets.likelihood import Likelihood
from hazardrank.models.targets.sampling import Sampler
from hazardrank.numerics.newton import Curvature
from hazardrank.numerics.parallel import Threads
from tests.targets import reference

OBSERVED = frames.encode(*reference.community())
TERMS = frames.terms_of(["inertia", "popularity(half_life=2d)"], OBSERVED)
ROWS = np.arange(len(OBSERVED.choices.time))


def design_of(controls=None, threads=1):
    sampler = Sampler.of_receivers(OBSERVED, controls) if controls else None
    return Design(TERMS, OBSERVED.choices, OBSERVED.size, Threads(threads), sampler)


@pytest.mark.parametrize("controls", [None, 4])
@pytest.mark.parametrize(("effects", "formed_accounts"), [(0, 9), (9, 9), (9, 8)])
def test_derivatives_match_finite_differences(monkeypatch, controls, effects, formed_accounts):
    monkeypatch.setattr(likelihood, "_FORMED_ACCOUNTS", formed_accounts)
    monkeypatch.setattr(design, "BLOCK_CELLS", 300)
    objective = Likelihood(design_of(controls), ROWS[::2])
    theta, unit = np.linspace(-1, 1, 2 + effects), np.eye(2 + effects)
    value, gradient, information = objective.expand(theta)
    around = [(objective.expand(theta + h), objective.expand(theta - h)) for h in 1e-5 * unit]
    if isinstance(information, Curvature):
        information = information.times(unit)
    assert value == pytest.approx(objective.value(theta))
    assert_allclose(gradient, [(up.value - down.value) / 2e-5 for up, down in around], atol=1e-5)
    bends = [(down.gradient - up.gradient) / 2e-5 for up, down in around]
    assert_allclose(information, bends, atol=1e-5)
    assert_allclose(objective.scores_along(theta, unit).sum(axis=0), gradient, atol=1e-9)


@pytest.mark.parametrize("controls", [None, 4])
def test_threads_and_blocks_that_are_not_kept_change_nothing(monkeypatch, controls):
    monkeypatch.setattr(design, "BLOCK_CELLS", 100)
    theta = np.array([1.0, -0.5])
    wanted = Likelihood(design_of(controls), ROWS).expand(theta)
    monkeypatch.setattr(design, "_KEPT_BYTES", 6000)
    tight = design_of(controls, threads=3)
    for found, kept in zip(Likelihood(tight, ROWS).expand(theta), wanted, strict=True):
        np.testing.assert_array_equal(found, kept)
    assert len(tight._kept) == 2


def test_log_probabilities_are_against_all_accounts_even_in_a_sampled_design():
    theta = np.linspace(-1, 1, 11)
    exact, sampled = (Likelihood(design_of(controls), ROWS[5::3]) for controls in (None, 2))
    assert_allclose(sampled.log_probabilities(theta), exact.log_probabilities(theta))
    assert exact.log_probabilities(theta).sum() == pytest.approx(exact.value(theta))
