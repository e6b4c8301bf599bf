"""M̄ as the influence stage stores it, on four actions that can be counted on paper."""

from datetime import date, datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose

from hazardrank.tasks import influence
from tests.helpers import context_for, given, given_period

WEEK, NEXT = date(2024, 1, 1), date(2024, 1, 8)
WINDOWS = {
    "early": [date(2024, 1, 1), date(2024, 1, 3)],
    "quiet": [date(2024, 1, 9), date(2024, 1, 31)],
}


@pytest.fixture
def stored(warehouse, tmp_path):
    """The study period touches three weeks, and the last of them has no action."""
    db = warehouse
    given_period(db, datetime(2024, 1, 3), datetime(2024, 1, 17))
    accounts = ("b", True, 1), ("a", True, 3), ("silent", False, 0)
    given(db, "core_accounts", "account in_model posts", *accounts)
    given(db, "core_follows", "follower followed", ("a", "b"), ("b", "a"))
    given(
        db,
        "core_actions",
        "topic week post_id account time is_response is_event",
        ("t3", NEXT, "4", "a", datetime(2024, 1, 8), False, False),
        ("t1", WEEK, "2", "b", datetime(2024, 1, 7, 23, 59), True, True),
        ("t1", WEEK, "1", "a", datetime(2024, 1, 3), False, False),
        ("t2", WEEK, "1", "a", datetime(2024, 1, 3), False, False),
    )
    post = "2", "b", datetime(2024, 1, 7, 23, 59), WEEK, "", "post", False
    given(db, "core_posts", "post_id account time week text kind is_response", post)
    topics = (1, "2", "t1"), (1, "2", "t2"), (2, "2", "t3")
    given(db, "core_post_topics", "replicate post_id topic", *topics)
    # With one follower and an effect of 1, Ξ is log(1 + M̄).
    effects = [(replicate, *edge, 1.0) for replicate in range(3) for edge in ("ab", "ba")]
    given(db, "core_edge_effects", "replicate followed follower effect", *effects)
    pull = [(window, account, 0) for window in ("all", *WINDOWS) for account in "ab"]
    given(db, "out_pull", "window account responses_received", *pull)

    def run(per, table):
        influence.run(db, context_for(tmp_path, windows=WINDOWS, model={"mean_activity": per}))
        return db.table(table)

    return run


@pytest.mark.parametrize(("per", "early"), [("per_topic", 1), ("per_week", 2)])
def test_a_windows_actions_are_divided_by_its_topics_or_weeks(stored, per, early):
    rows = stored(per, "out_influence")
    assert rows["window"].tolist() == ["all", "all", "early", "early", "quiet", "quiet"]
    assert rows["account"].tolist() == ["a", "b"] * 3
    assert_allclose(rows["mean_activity"], [1, 1 / 3, early, 0, np.nan, np.nan])


def test_a_further_seed_uses_its_own_topics(stored):
    rows = stored("per_week", "out_seed_influence").query("window == 'all'")
    assert_allclose(np.expm1(rows["xi"]), [0, 2 / 3, 0, 1 / 3])


@pytest.mark.parametrize(("per", "first"), [("per_topic", [1, 0.5]), ("per_week", [2, 1])])
def test_every_account_has_a_row_in_every_week_with_an_action(stored, per, first):
    rows = stored(per, "out_weekly_influence")
    assert rows["week"].astype(str).tolist() == [str(WEEK)] * 2 + [str(NEXT)] * 2
    assert rows["account"].tolist() == ["a", "b"] * 2
    assert_allclose(rows["mean_activity"], [*first, 1, 0])
