"""Effects by swaps: against a brute-force fit, and where the truth is known."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import sparse

from benchmarks.effects import KINDS, UNEVEN, USUAL, fits, outcomes, simulate
from benchmarks.message_logs import message_log
from hazardrank import fit_targets
from hazardrank.models.targets import swaps

pytestmark = pytest.mark.slow

EVENTS, ACCOUNTS = simulate(UNEVEN._replace(messages=250, further_receivers=0, odds=(2, 1.5, 2)), 0)


def comparisons():
    """For each two neighbours: their rows, and the observed terms minus the swapped ones."""
    rows, party = list(EVENTS.itertuples(index=False)), ACCOUNTS["party"]
    first_time = EVENTS.groupby(["sender", "receiver"])["time"].min().to_dict()

    def x(j, i, now):
        named = [first_time.get(pair, np.inf) < now for pair in ((j, i), (i, j))]
        return np.array([*named, party[j] == party[i]], float)

    for a, b in combinations(range(len(rows)), 2):
        (j, i, now), (k, m, _) = rows[a], rows[b]
        if b - a <= 30 and len({j, i, k, m}) == 4:
            yield a, b, x(j, i, now) + x(k, m, now) - x(j, m, now) - x(k, i, now)


def test_estimates_and_errors_are_those_of_a_brute_force_logit():
    a, b, differences = map(np.array, zip(*comparisons(), strict=True))
    telling = differences.any(axis=1)
    a, b, differences = a[telling], b[telling], differences[telling]
    oracle = sm.GLM(np.ones(len(a)), differences, sm.families.Binomial()).fit(tol=1e-12)
    fit = fit_targets(EVENTS, USUAL, ACCOUNTS, method="swap")
    assert_allclose(fit.coefficients["estimate"], oracle.params, rtol=1e-6)

    # Two comparisons covary once for each pair of accounts that they share, or once if all four.
    sender, receiver = EVENTS["sender"].to_numpy(), EVENTS["receiver"].to_numpy()
    member = np.zeros((len(a), 60 * 60), np.float32)
    for j, i in product((sender[a], sender[b]), (receiver[a], receiver[b])):
        member[np.arange(len(a)), 60 * np.minimum(j, i) + np.maximum(j, i)] = 1
    member = sparse.csr_array(member)
    shared = member @ member.T
    shared.data[shared.data == 4] = 1
    moves = differences * (1 - oracle.mu[:, None]) @ oracle.cov_params()
    wanted = np.sqrt((moves.T @ (shared @ moves)).diagonal())
    assert_allclose(fit.coefficients["std_error"], wanted, rtol=0.005)
    assert_allclose(fit.covariance.to_numpy().diagonal(), fit.coefficients["std_error"] ** 2)
    assert np.isnan(fit.aic) and "no AIC" in fit.summary()


@pytest.mark.parametrize(
    "name",
    ["All these, and several receivers", "The same, with true effects", "Windows of a day, true"],
)
def test_swaps_find_the_true_odds(name):
    kind = KINDS[name]
    found = outcomes(fits(kind, ["swap"], range(6)))
    assert_allclose(found["odds"], kind.odds, rtol=0.2)
    assert found["missed"].mean() <= 0.12


def test_plain_associations_find_effects_where_there_are_none():
    found = outcomes(fits(UNEVEN, ["choice"], range(2))).loc["choice"]
    assert found["odds"]["inertia"] > 2 and found["missed"]["inertia"] == 1


def test_one_admirer_makes_no_party_effect():
    events, accounts = simulate(UNEVEN._replace(admirer=1500, messages=1500), 0)
    [(estimate, error, _)] = fit_targets(
        events, ["same(party)"], accounts, method="swap"
    ).coefficients.to_numpy()
    assert abs(estimate) < 2 * error < 0.4


def test_a_large_community_has_a_bounded_number_of_comparisons(monkeypatch):
    log = message_log(20_000, events=3000, weeks=2)
    monkeypatch.setattr(swaps, "_COMPARISONS", 12_000)
    fit = fit_targets(log.events, ["same(party)"], log.accounts, method="swap")
    assert 3000 < -fit.null_log_likelihood / np.log(2) <= 12_000
    assert fit.coefficients["estimate"].item() > 0.5


@pytest.mark.parametrize(
    ("terms", "options", "words"),
    [
        (["inertia", "popularity"], {}, "popularity belongs to one account alone"),
        (["receiver(party)"], {}, "belongs to one account alone"),
        (["inertia(window=1s)"], {}, "is the same for the observed and the swapped"),
        (["inertia"], {"account_effects": True}, "Leave out account_effects"),
        (["inertia"], {"method": "tetrad"}, 'Pass "choice" or "swap"'),
    ],
)
def test_what_swaps_cannot_estimate_is_refused_with_the_fix(terms, options, words):
    with pytest.raises(ValueError, match=words):
        fit_targets(EVENTS, terms, ACCOUNTS, **{"method": "swap"} | options)


@pytest.mark.filterwarnings("ignore::hazardrank.StudyWarning")
def test_real_mail_has_effects_and_with_shuffled_receivers_has_none(real_data):
    events = pd.read_csv(real_data / "enron" / "events.csv", parse_dates=["time"])
    events = events[events["time"].between("2001-04-01", "2002-04-01")]
    random, week = np.random.default_rng(0), events["time"].dt.to_period("W")
    shuffled = events.groupby(week)["receiver"].transform(lambda own: random.permutation(own))
    real, null = (
        np.exp(fit_targets(each, USUAL[:2], method="swap").coefficients["estimate"])
        for each in (events, events.assign(receiver=shuffled))
    )
    assert_allclose(real, [17.2, 4.8], rtol=0.1)
    assert_allclose(null, 1, atol=0.1)
