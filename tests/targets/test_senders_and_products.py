"""Presence, products of terms, categories, `fit_senders` and the information criteria."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.discrete.conditional_models import ConditionalLogit

from benchmarks.message_logs import message_log
from hazardrank import StudyWarning, fit_senders, fit_targets

pytestmark = pytest.mark.slow

LOG = message_log(accounts=12, events=150, weeks=6)
EVENTS, ACCOUNTS = LOG.events, LOG.accounts.assign(party=list("cab") * 4, junior=[0, 1] * 6)
NAMES, MIDDLE = list(ACCOUNTS.index), EVENTS["time"].iloc[75]
AT_RISK = pd.DataFrame(
    [
        (NAMES[0], MIDDLE, None),
        (NAMES[1], None, MIDDLE),
        (NAMES[1], EVENTS["time"].iloc[120], None),
    ],
    columns=["account", "since", "until"],
)


def is_present(account, now):
    own = AT_RISK[AT_RISK["account"] == account]
    return own.empty or (~(own["since"] > now) & ~(own["until"] < now)).any()


def brute_force(events, chosen, terms):
    """`terms(past, sender, candidate)` gives a row, or None for an account that is no candidate."""
    rows = []
    for number, event in enumerate(events.itertuples()):
        past, answer = EVENTS[EVENTS["time"] < event.time], getattr(event, chosen)
        for name in NAMES if is_present(answer, event.time) else ():
            if is_present(name, event.time) and (x := terms(past, event.sender, name)):
                rows.append([number, name == answer, *x])
    table = np.array(rows, float)
    return ConditionalLogit(table[:, 1], table[:, 2:], groups=table[:, 0]).fit(
        method="newton", disp=0
    )


def assert_same(fit, oracle, choices):
    assert_allclose(fit.coefficients["estimate"], oracle.params, atol=1e-5)
    assert_allclose(fit.coefficients["std_error"], oracle.bse, rtol=1e-3)
    assert fit.null_log_likelihood == pytest.approx(oracle.model.loglike(0 * oracle.params))
    k = len(oracle.params)
    assert (fit.aic, fit.bic) == pytest.approx(-2 * oracle.llf + k * np.array([2, np.log(choices)]))
    assert f"AIC {fit.aic:,.2f}, BIC {fit.bic:,.2f}" in fit.summary()


def test_products_and_categories_among_the_accounts_that_are_present():
    def terms(past, j, i):
        party, junior = ACCOUNTS["party"], ACCOUNTS["junior"]
        named = ((past["sender"] == j) & (past["receiver"] == i)).any()
        row = [party[i] == "b", party[i] == "c", junior[j] * junior[i]]
        return j != i and [*row, named * (party[j] == "b"), named * (party[j] == "c")]

    names = ["receiver(party)", "sender(junior):receiver(junior)", "inertia:sender(party)"]
    with pytest.warns(StudyWarning, match="whose receiver was not at risk"):
        fit = fit_targets(EVENTS, names, ACCOUNTS, at_risk=AT_RISK)
    assert list(fit.coefficients.index) == [
        "receiver(party=b)", "receiver(party=c)", "sender(junior):receiver(junior)",
        "inertia:sender(party=b)", "inertia:sender(party=c)",
    ]  # fmt: skip
    scored = sum(map(is_present, EVENTS["receiver"], EVENTS["time"]))
    assert_same(fit, brute_force(EVENTS, "receiver", terms), scored)


def test_who_sends_next_and_a_message_to_two_is_one_act():
    def terms(past, _, name):
        recent = past[past["receiver"] == name]["sender"].nunique()
        return [recent, ACCOUNTS["age"][name]]

    again = pd.concat([EVENTS, EVENTS[:40]])
    with pytest.warns(StudyWarning, match="whose sender was not at risk"):
        fit = fit_senders(again, ["popularity", "sender(age)"], ACCOUNTS, None, AT_RISK)
    scored = sum(map(is_present, EVENTS["sender"], EVENTS["time"]))
    assert_same(fit, brute_force(EVENTS, "sender", terms), scored)


def test_a_sampled_model_of_senders_agrees_with_the_exact_one():
    log = message_log(accounts=200, events=3000)
    exact, sampled = (
        fit_senders(log.events, ["activity(half_life=7d)"], controls=controls).coefficients.iloc[0]
        for controls in ("all", 50)
    )
    assert 0 < abs(exact["estimate"] - sampled["estimate"]) < sampled["std_error"]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: fit_senders(EVENTS, ["inertia"]), "not a known term of who sends next"),
        (lambda: fit_targets(EVENTS, ["inertia:nothing"]), "holds nothing, which is not a known"),
        (lambda: fit_targets(EVENTS, ["sender(age)"], ACCOUNTS), "is constant"),
        (
            lambda: fit_targets(EVENTS, ["receiver(age)"], ACCOUNTS.replace({"age": {20: "2O"}})),
            "needs numbers, and the age of account00000 is '2O'",
        ),
        (
            lambda: fit_targets(EVENTS, ["inertia"], at_risk=AT_RISK.assign(account="stranger")),
            "at_risk, row 0: account is 'stranger'",
        ),
        (
            lambda: fit_targets(EVENTS, ["inertia"], at_risk=AT_RISK.assign(since=1)),
            "must both be numbers, or both be datetimes",
        ),
    ],
)
def test_what_cannot_be_used_is_refused_with_the_fix(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_the_published_model_of_who_calls(real_data):
    calls, accounts, friends = (
        pd.read_csv(real_data / "social-evolution" / f"{name}.csv")
        for name in ("calls", "accounts", "friends")
    )
    fit = fit_senders(calls, ["followers"], accounts.set_index("handle"), friends)
    assert_allclose(fit.coefficients.iloc[0, :2], [0.157370, 0.012699], atol=1e-6)
    assert fit.log_likelihood == pytest.approx(-1868.1, abs=0.05)
