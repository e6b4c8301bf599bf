from datetime import date, datetime, timedelta

import pytest

from hazardrank.warehouse.database import DataCheckError
from tests.helpers import given, given_period

WEEK, NEXT = date(2024, 1, 1), date(2024, 1, 8)
ACTION = "topic week post_id account time is_response is_event"
FIT = "converged iterations log_likelihood ridge reference accounts events clusters unidentified"


@pytest.fixture
def db(warehouse):
    given_period(warehouse, datetime(2024, 1, 3), datetime(2024, 1, 17))
    accounts = ("b", True, 1), ("a", True, 3), ("silent", False, 0)
    given(warehouse, "core_accounts", "account in_model posts", *accounts)
    given(
        warehouse,
        "core_actions",
        ACTION,
        ("t3", NEXT, "4", "a", datetime(2024, 1, 8), False, False),
        ("t1", WEEK, "2", "b", datetime(2024, 1, 7, 23, 59), True, True),
        ("t1", WEEK, "1", "a", datetime(2024, 1, 3), False, False),
        ("t2", WEEK, "1", "a", datetime(2024, 1, 3), False, False),
    )
    return warehouse


def given_fit(db, converged=True):
    row = converged, 1, 0.0, 1.0, "a", 2, 1, 1, 0, "newton", False, ""
    given(db, "out_fit", f"{FIT} solver warm_start message", row)


def given_windows(db, **windows):
    """Each window is its first and last day of January."""
    sinces = [datetime(2024, 1, first) for first, _ in windows.values()]
    untils = [datetime(2024, 1, last) + timedelta(1) for _, last in windows.values()]
    db.fill("out_windows", "influence/windows", names=[*windows], sinces=sinces, untils=untils)


def test_the_models_accounts_come_in_order(db):
    assert db.rows("model/accounts") == [("a",), ("b",)]


def test_actions_come_by_topic_and_time(db):
    found = [(topic, account, event) for topic, _, _, account, event in db.rows("model/actions")]
    assert found == [("t1", "a", False), ("t1", "b", True), ("t2", "a", False), ("t3", "a", False)]


@pytest.mark.parametrize(("converged", "b"), [(True, (1, 2)), (False, (0, 0))])
def test_a_fit_starts_from_the_last_that_converged(db, converged, b):
    given_fit(db, converged)
    rows = (0, "b", 1.0, 2.0), (0, "gone", 3.0, 4.0), (1, "a", 5.0, 6.0)
    given(db, "core_estimates", "replicate account alpha beta", *rows)
    assert db.rows("estimate/start", replicate=0) == [("a", 0, 0), ("b", *b)]


def test_edge_effects_come_in_the_order_of_the_network(db):
    rows = (0, "b", "a", 1.0), (0, "a", "b", None), (1, "a", "b", 3.0)
    given(db, "core_edge_effects", "replicate followed follower effect", *rows)
    assert db.rows("influence/edge_effects", replicate=0) == [("a", "b", None), ("b", "a", 1)]


def test_the_covariance_comes_row_by_row(db):
    given(db, "core_covariance", "position entries", (1, [2.0, 3.0]), (0, [1.0, 2.0]))
    assert db.rows("influence/covariance") == [([1, 2],), ([2, 3],)]


def test_windows_count_their_topics_and_the_weeks_that_they_touch_in_the_period(db):
    given_windows(db, turn=(7, 8), early=(1, 3), quiet=(9, 31), outside=(20, 31))
    assert db.table("out_windows")[["window", "topics", "weeks"]].to_numpy().tolist() == [
        ["all", 3, 3],
        ["turn", 2, 2],
        ["early", 2, 1],
        ["quiet", 0, 2],
        ["outside", 0, 0],
    ]


def test_seed_stability_compares_each_further_seed_with_the_studys_own(db):
    for account, own, seed in (("a", 1, 3), ("b", 2, 1), ("c", 3, 1), ("d", 11, 11)):
        given(db, "out_parameters", "account alpha beta", (account, own, own))
        estimates = (0, account, own, own), (1, account, -own, 0)
        given(db, "core_estimates", "replicate account alpha beta", *estimates)
        row = "all", account, own, 0.1, 1
        given(db, "out_influence", "window account rank pagerank followers", row)
        given(db, "out_seed_influence", "replicate window account rank", (1, "all", account, seed))
    # Midranks (1, 2, 3, 4) against (3, 1.5, 1.5, 4).
    xi = pytest.approx(1.5 / (5 * 4.5) ** 0.5)
    assert db.rows("influence/seed_stability") == [(1, pytest.approx(-1), None, xi, 1.25, 2, 3)]


@pytest.mark.parametrize(
    ("rows", "check"),
    [
        ([("a", 0.0, 1.0)], "one_row_per_account"),
        ([("a", 0.0, 1.0), ("b", 1.0, 1.0), ("silent", 1.0, 1.0)], "one_row_per_account"),
        ([("a", 0.0, 1.0), ("b", None, 1.0)], "finite_or_explained"),
        ([("a", 0.0, 1.0), ("b", 1.0, float("-inf"))], "finite_or_explained"),
        ([("a", 0.5, 1.0), ("b", 1.0, 1.0)], "reference_is_zero"),
    ],
)
def test_bad_parameters_are_not_published(db, rows, check):
    given_fit(db)
    given(db, "out_parameters", "account alpha beta", *rows)
    with pytest.raises(DataCheckError, match=check):
        db.check("estimate")


@pytest.mark.parametrize(
    ("row", "check"),
    [
        (("a", 1.0, 1, 0.0, 2.0), "one_row_per_window_and_account"),
        (("b", None, None, None, None), "finite_or_explained"),
        (("b", float("-inf"), 2, None, None), "finite_or_explained"),
        (("b", 1.0, 2, 1.5, 2.0), "intervals_hold_estimates"),
    ],
)
def test_bad_influence_is_not_published(db, row, check):
    given_windows(db)
    columns = "window pagerank followers account xi rank xi_low xi_high"
    given(
        db, "out_influence", columns, ("all", 0.5, 1, "a", 1.0, 1, 0.0, 2.0), ("all", 0.5, 1, *row)
    )
    with pytest.raises(DataCheckError, match=check):
        db.check("influence")
