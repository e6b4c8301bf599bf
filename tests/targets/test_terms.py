import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.special import softmax

import hazardrank
from hazardrank.models.targets import design, frames, terms
from hazardrank.models.targets.history import Cells
from tests.targets import reference

OF_HISTORY = ["inertia", "reciprocity", "transitivity", "popularity", "activity"]
OTHERS = ["follows", "followed_by", "followers", "same(party)", "difference(age)", "receiver(age)"]
MODELS = [
    [name + memory for name in OF_HISTORY] for memory in ("", "(window=36h)", "(half_life=2d)")
]
EVENTS, ACCOUNTS, FOLLOWS = reference.community()
DISTANCE = pd.DataFrame(np.random.default_rng(1).random((9, 9)), ACCOUNTS.index, ACCOUNTS.index)


def test_every_term_is_tested_here():
    """A sender's own attribute is constant alone, so it is tested in products."""
    defined = {*terms._OF_HISTORY, *terms._OF_FOLLOWS, *terms._OF_ATTRIBUTE}
    assert {term.partition("(")[0] for term in OF_HISTORY + OTHERS} | {"sender"} == defined


@pytest.mark.parametrize("model", [*MODELS, [*OTHERS, ("distance", DISTANCE.iloc[::-1])]])
def test_a_fit_equals_that_of_a_brute_force_design(model, monkeypatch):
    monkeypatch.setattr(design, "BLOCK_CELLS", 500)
    x, named = reference.stacked(model, EVENTS, ACCOUNTS, FOLLOWS)
    oracle = reference.cox_fit(x, named)
    fit = hazardrank.fit_targets(EVENTS, model, ACCOUNTS, FOLLOWS)

    assert fit.converged
    assert list(fit.coefficients.index) == [t if isinstance(t, str) else t[0] for t in model]
    assert_allclose(fit.coefficients["estimate"], oracle.params, atol=1e-8)
    assert_allclose(fit.coefficients["std_error"], oracle.bse, rtol=1e-6)
    assert_allclose(fit.covariance, oracle.cov_params(), atol=1e-8)
    assert fit.log_likelihood == pytest.approx(oracle.llf, abs=1e-8)

    scores = x[named] - np.einsum("ca,cak->ck", softmax(x @ oracle.params, axis=1), x)
    weekly = pd.DataFrame(scores).groupby(EVENTS["time"].dt.to_period("W")).sum().to_numpy()
    sandwich = oracle.cov_params() @ weekly.T @ weekly @ oracle.cov_params()
    assert_allclose(fit.coefficients["std_error_clustered"], np.diag(sandwich) ** 0.5, rtol=1e-6)


@pytest.mark.parametrize("text", [*np.ravel(MODELS).tolist(), *OTHERS])
def test_a_term_can_be_read_for_any_candidates_at_times_in_any_order(text):
    random = np.random.default_rng(0)
    observed = frames.encode(EVENTS, ACCOUNTS, FOLLOWS)
    times = EVENTS["time"].sample(25, random_state=0)
    senders, candidates = random.integers(9, size=25), random.integers(9, size=(25, 4))
    cells = Cells((times - pd.Timestamp(0)).dt.total_seconds().to_numpy(), senders, candidates)
    found = design.values_of([terms.named_terms(text, observed)[0]], cells, float)[0]
    for now, sender, some, line in zip(times, senders, candidates, found, strict=True):
        wanted = reference.values(text, now, EVENTS, ACCOUNTS, FOLLOWS)[sender, some]
        other = some != sender
        assert_allclose(line[other], wanted[other].astype(float), atol=1e-12)


@pytest.mark.parametrize(
    ("model", "estimates", "errors", "log_likelihood"),
    [
        (
            ["inertia", "reciprocity", "transitivity"],
            [5.19690, 1.39802, -0.23036],
            [0.17397, 0.17300, 0.21554],
            -696.72,
        ),
        (
            ["inertia", "reciprocity", "follows", "followed_by", "same(grade)", "same(floor)"],
            [4.42057, 0.27151, 1.28779, 0.68625, 0.69847, -0.28700],
            [0.19225, 0.19735, 0.25673, 0.22930, 0.17607, 0.16618],
            -637.96,
        ),
    ],
)
def test_the_fits_that_goldfish_publishes_are_reproduced(
    real_data, model, estimates, errors, log_likelihood
):
    folder = real_data / "social-evolution"
    calls, friends = (pd.read_csv(folder / name) for name in ("calls.csv", "friends.csv"))
    students = pd.read_csv(folder / "accounts.csv", index_col="handle")
    fit = hazardrank.fit_targets(calls, model, students, friends)
    assert_allclose(fit.coefficients["estimate"], estimates, atol=1e-4)
    assert_allclose(fit.coefficients["std_error"], errors, atol=1e-4)
    assert fit.log_likelihood == pytest.approx(log_likelihood, abs=0.005)
