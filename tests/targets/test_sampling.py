import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import chisquare

from benchmarks.message_logs import message_log
from hazardrank import StudyWarning, fit_targets
from hazardrank.base.times import WEEK
from hazardrank.models import scoring
from hazardrank.models.pull.table import pull_columns
from hazardrank.models.pull.tally import Tally
from hazardrank.models.targets import frames, sampling
from hazardrank.models.targets.data import Choices
from hazardrank.models.targets.fixed_model import TargetModel
from hazardrank.models.targets.sampling import Sampler
from hazardrank.numerics.parallel import Threads
from tests.targets import reference

pytestmark = pytest.mark.slow

LOG = message_log(accounts=320, events=4000, plain_posts=3000, weeks=12)
MODEL = ["inertia", "reciprocity", "transitivity", "popularity(half_life=30d)", "same(party)"]


@pytest.fixture
def sampled(monkeypatch):
    """Call it to make LOG a large community."""
    return lambda: monkeypatch.setattr(sampling, "EXACT_CELLS", 300_000)


def test_controls_are_drawn_with_the_probabilities_that_correct_for_them(monkeypatch):
    monkeypatch.setattr(sampling, "RECENT", 5)
    observed = frames.encode(*reference.community())
    some = Choices(*(column[[0, 1, 30, 31, 32, 150]] for column in observed.choices))
    for candidates, q in zip(*Sampler.of_receivers(observed, 20_000).draw(some, 0), strict=True):
        by_account = np.zeros(9)
        by_account[candidates] = q
        assert by_account.sum() == pytest.approx(1)
        assert chisquare(np.bincount(candidates[1:]), 20_000 * by_account).pvalue > 0.001


def test_a_large_community_is_sampled_with_a_warning_and_agrees_with_the_exact_fit(sampled):
    exact = fit_targets(LOG.events, MODEL, LOG.accounts)
    sampled()
    with pytest.warns(StudyWarning, match="sample of 100 of the 320 accounts"):
        fit = fit_targets(LOG.events, MODEL, LOG.accounts)
    assert (exact.controls, fit.controls) == (None, 100)
    assert "case-control" in fit.summary() and "case-control" not in exact.summary()
    apart = (fit.coefficients["estimate"] - exact.coefficients["estimate"]).abs()
    assert (apart < exact.coefficients["std_error"]).all()
    assert_allclose(fit.coefficients["std_error"], exact.coefficients["std_error"], rtol=0.2)

    def estimates(**options):
        return fit_targets(LOG.events, MODEL, LOG.accounts, **options).coefficients

    assert estimates(controls=100).equals(fit.coefficients)
    assert not estimates(controls=100, seed=1).equals(fit.coefficients)
    assert estimates(controls="all").equals(exact.coefficients)


def test_few_controls_do_not_bias_a_model_that_is_too_simple():
    model = ["inertia", "reciprocity", "same(party)"]
    exact, *sampled_fits = (
        fit_targets(LOG.events, model, LOG.accounts, controls=controls, seed=seed).coefficients
        for seed, controls in enumerate(["all", *[25] * 6])
    )
    mean = np.mean([fit["estimate"] for fit in sampled_fits], axis=0)
    assert ((mean - exact["estimate"]).abs() / exact["std_error"]).max() < 0.5


def test_the_sampled_target_model_has_the_terms_of_the_exact_one(sampled):
    def fitted():
        fit = TargetModel(LOG.community(), Threads(1)).fit()
        return fit.table().set_index("term").drop(["account", "followers", "followed"])

    exact_terms = fitted()
    sampled()
    terms = fitted()
    assert not terms.equals(exact_terms)
    assert ((terms["estimate"] - exact_terms["estimate"]).abs() < terms["std_error"]).all()
    assert_allclose(terms["std_error"], exact_terms["std_error"], rtol=0.2)


def test_a_sampled_fit_before_a_moment_sees_nothing_later(sampled):
    sampled()
    events = LOG.events
    later = events["time"] >= events["time"].min().normalize() + np.timedelta64(8, "W")
    swapped = events[later][::2].rename(columns={"sender": "receiver", "receiver": "sender"})
    other = LOG._replace(events=events[~later].merge(swapped, how="outer"))
    fits = [
        TargetModel(community, Threads(1)).fit(before=community.period.since + 8 * WEEK)
        for community in (LOG.community(), other.community())
    ]
    assert all(fit.model.controls for fit in fits)
    assert_array_equal(*(fit.theta for fit in fits))


def test_nothing_takes_memory_for_every_pair_of_accounts():
    accounts = 20_000
    log = message_log(accounts, events=1600, plain_posts=accounts, weeks=2)
    community = log.community()
    tracemalloc.start()
    try:
        fit = TargetModel(community, Threads(1)).fit()
        fit.table()
        pull = pull_columns(Tally(community.targets, accounts, community.step), WEEK)
        scoring.rank_correlation(pull["pull"], pull["responses_received"])
        fit_targets(log.events, ["popularity", "same(party)"], log.accounts, controls=50)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (pull["pull_low"] < pull["pull_high"]).all()
    assert peak < accounts**2 / 2
