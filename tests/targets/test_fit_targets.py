import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.special import softmax

from hazardrank import InputError, StudyWarning, fit_targets
from hazardrank.models.targets import design, likelihood
from tests.targets import reference

EVENTS, ACCOUNTS, FOLLOWS = reference.community()
ONES = pd.DataFrame(1.0, ACCOUNTS.index, ACCOUNTS.index)
MODEL = ["inertia", "same(party)", "receiver(age)"]


def test_a_choice_between_two_has_the_log_odds_of_its_counts():
    events = pd.DataFrame({"sender": "a", "receiver": list("bbbc"), "time": range(4)})
    accounts = pd.DataFrame({"party": list("xxy")}, list("abc"))
    fit = fit_targets(events, ["same(party)"], accounts)
    estimate, error, clustered = fit.coefficients.loc["same(party)"]
    assert (estimate, error) == pytest.approx((np.log(3), np.sqrt(1 / 3 + 1)))
    assert np.isnan(clustered)
    assert "3 accounts, 4 choices" in fit.summary() and "1.0986" in fit.summary()


@pytest.mark.parametrize(
    ("terms", "changes", "message"),
    [
        (["inertai"], {}, "inertai is not a known term. Did you mean inertia"),
        (["inertia(window=5)"], {}, r"inertia\(window=5\) cannot be read"),
        (["inertia(half_life=0d)"], {}, "above zero"),
        (["follows(window=1d)"], {}, "takes nothing in brackets"),
        (["follows"], {"follows": None}, "follows needs follow edges"),
        (["same(state)"], {}, r"same\(state\) names no attribute.*party, age"),
        (["same(party)"], {"accounts": None}, "They have none"),
        (["difference(party)"], {}, r"difference\(party\) needs numbers"),
        (
            ["same(party)"],
            {"accounts": ACCOUNTS.replace("x", None)},
            "party, which is missing for a",
        ),
        (["inertia", "same(age)"], {}, r"same\(age\) is constant"),
        (["inertia", ("ones", ONES)], {}, "ones is constant"),
        (
            ["receiver(age)", "inertia", "receiver(born)"],
            {"accounts": ACCOUNTS.assign(born=2024 - ACCOUNTS["age"])},
            r"receiver\(born\) is collinear with receiver\(age\), so",
        ),
        (["inertia", "inertia"], {}, "inertia is given twice"),
        ([], {}, "terms is empty"),
        ([ONES], {}, "Term 1 is a DataFrame"),
        ([("near", ONES.drop(columns="a3"))], {}, "near has no column for a3"),
        ([("near", ONES.assign(a3=np.nan))], {}, "near has a missing value.*column a3"),
        (MODEL, {"accounts": ACCOUNTS.drop("a3")}, "events, row .*sender is 'a3'"),
        (MODEL, {"accounts": pd.concat([ACCOUNTS] * 2)}, "more than one row"),
        (MODEL, {"events": EVENTS.assign(time=pd.NaT)}, "row 0: time is missing"),
        (MODEL, {"events": EVENTS.assign(time="1/2/2024")}, "pandas.to_datetime"),
        (MODEL, {"events": EVENTS.assign(time=1.7e12)}, "read as seconds"),
        (MODEL, {"events": EVENTS.assign(time=1)}, "both be numbers"),
        (MODEL, {"events": EVENTS[:0]}, "nothing to fit"),
        (MODEL, {"controls": 0}, "controls is 0"),
        (MODEL, {"ridge": -1}, "ridge is -1"),
    ],
)
def test_what_cannot_be_used_is_named(terms, changes, message):
    given = {"events": EVENTS, "accounts": ACCOUNTS, "follows": FOLLOWS} | changes
    with pytest.raises(InputError, match=message):
        fit_targets(terms=terms, **given)


def test_a_term_that_separates_is_named_and_the_others_are_at_their_limits():
    party = ACCOUNTS["party"]
    across = EVENTS[EVENTS["sender"].map(party) != EVENTS["receiver"].map(party)]
    with pytest.warns(RuntimeWarning, match=r"same\(party\) separates the choices:"):
        fit = fit_targets(across, MODEL, ACCOUNTS)
    assert not fit.converged
    assert fit.coefficients["estimate"].isna().tolist() == [False, True, False]

    x, named = reference.stacked(MODEL, across, ACCOUNTS, FOLLOWS)
    rest = x[:, :, 1] == 0
    oracle = reference.cox_fit(x[rest][:, ::2].reshape(len(x), -1, 2), named[rest])
    assert_allclose(fit.coefficients.dropna().iloc[:, :2].T, [oracle.params, oracle.bse], rtol=1e-6)
    assert fit_targets(across, MODEL, ACCOUNTS, ridge=1).converged


@pytest.mark.parametrize("unit", [1e-8, 1e9])
def test_the_unit_of_an_attribute_changes_only_its_own_coefficient(unit):
    plain = fit_targets(EVENTS, MODEL, ACCOUNTS).coefficients
    scaled = fit_targets(EVENTS, MODEL, ACCOUNTS.assign(age=ACCOUNTS["age"] * unit)).coefficients
    assert_allclose(scaled.mul([1, 1, unit], axis=0), plain, rtol=1e-6)


def test_the_form_of_the_frames_and_the_memory_at_hand_change_nothing(monkeypatch):
    model = ["inertia(window=36h)", "transitivity"]
    wanted = fit_targets(EVENTS, model, ACCOUNTS).coefficients
    monkeypatch.setattr(design, "BLOCK_CELLS", 100)
    monkeypatch.setattr(design, "_KEPT_BYTES", 5000)
    time = EVENTS["time"]
    for events in (
        EVENTS.sample(frac=1, random_state=0).astype({"sender": "category"}),
        EVENTS.assign(time=time.astype(str)),
        EVENTS.assign(time=time.dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo")),
        EVENTS.assign(time=time.astype("datetime64[s]").astype(int)),
    ):
        assert_allclose(fit_targets(events, model).coefficients, wanted, rtol=1e-7)


def test_events_to_oneself_are_left_out_with_a_warning():
    events = pd.concat([EVENTS, EVENTS[:2].assign(receiver=EVENTS["sender"])])
    with pytest.warns(StudyWarning, match="Left out 2 events"):
        fit = fit_targets(events, ["popularity"])
    assert_allclose(fit.coefficients, fit_targets(EVENTS, ["popularity"]).coefficients)


@pytest.mark.parametrize("formed_accounts", [1000, 0])
def test_account_effects_maximise_the_penalised_likelihood(monkeypatch, formed_accounts):
    monkeypatch.setattr(likelihood, "_FORMED_ACCOUNTS", formed_accounts)
    fit = fit_targets(EVENTS, MODEL, ACCOUNTS, ridge=0.5, account_effects=True)
    indicators = [(name, 0 * ONES + (ONES.columns == name)) for name in ACCOUNTS.index]
    x, named = reference.stacked(MODEL + indicators, EVENTS, ACCOUNTS, FOLLOWS)
    theta = np.append(fit.coefficients["estimate"], fit.account_effects)
    ridge = np.repeat([0.5, 2], [3, 9])

    p = softmax(x @ theta, axis=1)
    centred = x - np.einsum("ca,cak->ck", p, x)[:, None]
    assert_allclose(centred[named].sum(axis=0), ridge * theta, atol=1e-4)
    inverse = np.linalg.inv(np.einsum("ca,cak,cal->kl", p, centred, centred) + np.diag(ridge))
    weekly = pd.DataFrame(centred[named]).groupby(EVENTS["time"].dt.to_period("W")).sum()
    clustered = np.linalg.norm(weekly @ inverse, axis=0)
    assert_allclose(fit.covariance, inverse[:3, :3], rtol=1e-5)
    assert_allclose(fit.coefficients["std_error_clustered"], clustered[:3], rtol=1e-4)
