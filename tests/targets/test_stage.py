import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from hazardrank import InputError, StudyWarning, fit_targets
from hazardrank.models.targets import sampling
from hazardrank.tasks import effects
from tests.helpers import context_for, given_period
from tests.targets import reference

pytestmark = pytest.mark.slow

EVENTS, ACCOUNTS, FOLLOWS = reference.community()
ROSTER = ACCOUNTS[["party"]]


@pytest.fixture
def run(warehouse, tmp_path):
    def run(roster=ROSTER, events=EVENTS, **targets):
        """The effects by term, and the warnings."""
        day, ids = reference.START.date(), events.index.astype(str)
        posts = {"post_id": ids, "account": events["sender"], "time": events["time"], "week": day}
        named = {"post_id": ids, "target": events["receiver"], "kind": "reply"}
        warehouse.append("core_posts", pd.DataFrame(posts).assign(text="", kind="", is_response=1))
        warehouse.append("core_targets", pd.DataFrame(named))
        warehouse.append("core_follows", FOLLOWS[["follower", "followed"]])
        roster = roster.reset_index(names="account")
        warehouse.append("raw_accounts", roster)
        warehouse.append("core_accounts", roster[["account"]].assign(in_model=True, posts=1))
        given_period(warehouse, reference.START, reference.START + pd.Timedelta(days=1))
        context = context_for(tmp_path, targets=targets)
        effects.run(warehouse, context)
        warehouse.check("effects")
        return warehouse.table("out_effects").set_index("term"), context.warnings

    return run


@pytest.mark.parametrize(
    ("roster", "sameness"),
    [
        (ROSTER.assign(group=list("aabbbbbbb")), ["same(party)"]),
        (ROSTER.rename(columns={"party": "group"}), ["same(group)"]),
        (ROSTER.replace("x", None).assign(group=list("aabbbbbbb")), ["same(group)"]),
        (ROSTER.assign(party=None, group="member"), []),
    ],
)
def test_the_default_terms_follow_the_roster(run, roster, sameness):
    found, warnings = run(roster)
    assert (list(found.index), warnings) == (["inertia", "reciprocity", *sameness], [])
    assert found["meaning"]["inertia"] == "having answered that account before"


def test_a_users_terms_draw_on_the_follows_and_every_column_of_the_roster(run):
    terms = ["receiver(seats)", "follows", "difference(age)", "inertia(window=2d)"]
    seats, days = np.arange(9) ** 2, pd.to_timedelta((ACCOUNTS["age"] * 365).round(), "D")
    extra = [json.dumps({"seats": str(count)}) for count in seats]
    found, _ = run(ROSTER.assign(extra=extra, birthday=reference.START - days), terms=terms)
    accounts = ACCOUNTS.assign(seats=seats, age=days.dt.days / 365.25)
    wanted = fit_targets(EVENTS, terms, accounts, FOLLOWS.drop(columns="since")).coefficients
    assert list(found.index) == terms
    assert_allclose(found[wanted.columns], wanted, rtol=1e-8)
    assert found["note"].str.contains("only 5 weeks").all()


PARTY = ACCOUNTS["party"]
WITHIN_PARTIES = EVENTS[EVENTS["sender"].map(PARTY) == EVENTS["receiver"].map(PARTY)]


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"roster": ROSTER.replace("x", None)}, "needs every account’s party"),
        ({"roster": ROSTER.assign(party=ROSTER.index)}, "is constant"),
        ({"events": WITHIN_PARTIES}, "separates the choices"),
    ],
)
def test_a_default_term_that_cannot_be_estimated_is_dropped_with_a_warning(run, changes, why):
    found, [warning] = run(**changes)
    assert list(found.dropna(subset="estimate").index) == ["inertia", "reciprocity"]
    assert f"leave out same(party), which {why}" in warning


def test_with_no_default_term_left_the_table_is_empty(run):
    found, warnings = run(ROSTER.assign(party=None), EVENTS.assign(time=reference.START))
    assert found.empty and len(warnings) == 2


@pytest.mark.parametrize(
    ("term", "message"),
    [
        ("reciprocal", "reciprocal is not a known term. Did you mean reciprocity"),
        ("same(state)", r"same\(state\) names no attribute of the accounts. They have party."),
        ("inertia(window=99w)", r".*is collinear with inertia.*Drop one"),
    ],
)
def test_a_users_wrong_term_names_the_study_file_and_the_fix(run, term, message):
    with pytest.raises(InputError, match=rf"study.toml, \[targets\] terms: {message}"):
        run(terms=["inertia", term])


def test_a_users_term_that_separates_keeps_its_row_with_a_note(run):
    found, [warning] = run(events=WITHIN_PARTIES, terms=["inertia", "same(party)"])
    assert found["estimate"].isna().tolist() == [False, True]
    assert "separates" in found["note"]["same(party)"] and "same(party) separates" in warning


@pytest.mark.parametrize(
    ("changes", "warned"),
    [
        ({"terms": []}, 0),
        ({"events": EVENTS[:9]}, 0),
        ({"events": EVENTS[:9], "terms": ["inertia"]}, 1),
    ],
)
def test_no_terms_or_too_few_responses_give_no_effects(run, changes, warned):
    found, warnings = run(**changes)
    assert found.empty and len(warnings) == warned


def test_terms_of_a_pair_also_get_the_estimate_by_swaps(run):
    pair_terms = ["inertia", "same(party)"]
    found, _ = run(terms=["popularity", *pair_terms], account_effects=True)
    plain = fit_targets(EVENTS, list(found.index), ROSTER, account_effects=True).coefficients
    assert_allclose(found["estimate"], plain["estimate"], rtol=1e-6)
    assert (
        found["of_pair"].tolist() == found["net_estimate"].notna().tolist() == [False, True, True]
    )
    net = fit_targets(EVENTS, pair_terms, ROSTER.sort_index(), method="swap").coefficients
    assert_allclose(found["net_estimate"][1:], net["estimate"])
    assert (found["net_std_error"][1:] >= net["std_error"] - 1e-12).all()


def test_three_accounts_allow_no_swap_and_the_note_says_so(run):
    three = EVENTS[EVENTS[["sender", "receiver"]].isin(list(ROSTER.index[:3])).all(axis=1)]
    found, _ = run(events=pd.concat([three] * 2, ignore_index=True), terms=["inertia(window=9d)"])
    assert found["net_estimate"].isna().all() and "Swaps give no estimate" in found["note"].item()


def test_the_rosters_days_of_activity_rule_out_candidates(run):
    day, absent = EVENTS["time"].median().normalize(), ROSTER.index[0]
    roster = ROSTER.assign(active_to=pd.Series({absent: day}))
    found, [warning] = run(roster, terms=["inertia"])
    late = (EVENTS["receiver"] == absent) & (EVENTS["time"] >= day + pd.Timedelta(days=1))
    assert f"leave out {late.sum()} responses" in warning
    at_risk = pd.DataFrame(
        {"account": [absent], "since": pd.NaT, "until": day + pd.Timedelta("23:59:59")}
    )
    with pytest.warns(StudyWarning):
        wanted = fit_targets(EVENTS, ["inertia"], ROSTER, at_risk=at_risk).coefficients
    assert_allclose(found["estimate"], wanted["estimate"])


def test_a_sampled_fit_says_so_in_every_row(run, monkeypatch):
    monkeypatch.setattr(sampling, "EXACT_ACCOUNTS", 8)
    monkeypatch.setattr(sampling, "EXACT_CELLS", 100)
    assert run()[0]["note"].str.contains("case-control sampling").tolist() == [True] * 3
