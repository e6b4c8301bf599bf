from datetime import date, datetime

import pytest

from hazardrank.warehouse import model_data
from tests.helpers import given

EARLY, LATE, WEEK = datetime(2024, 1, 8, 9), datetime(2024, 1, 8, 12), date(2024, 1, 8)


@pytest.fixture
def db(warehouse):
    accounts = [(name, name != "mute", 1) for name in ("ann", "bo", "cy", "mute")]
    given(warehouse, "core_accounts", "account in_model posts", *accounts)
    given(warehouse, "core_follows", "follower followed", ("ann", "bo"), ("cy", "bo"))
    given(
        warehouse,
        "core_posts",
        "post_id account time week text kind is_response",
        ("1", "ann", LATE, WEEK, "", "reply", True),
        ("2", "bo", EARLY, WEEK, "", "mention", True),
        ("3", "cy", EARLY, WEEK, "", "post", False),
    )
    targets = [("1", "bo", "reply"), ("1", "cy", "mention"), ("1", "mute", "mention")]
    given(warehouse, "core_targets", "post_id target kind", *targets, ("2", "ann", "mention"))
    return warehouse


def test_posts_come_in_order_of_time(db):
    wanted = [(EARLY, 1, True), (EARLY, 2, False), (LATE, 0, True)]
    assert db.rows("model/posts") == wanted


def test_a_response_has_a_row_for_each_target_in_the_model(db):
    wanted = [(EARLY, "bo", "ann"), (LATE, "ann", "bo"), (LATE, "ann", "cy")]
    found = model_data.targets(db)
    assert list(found.itertuples(index=False)) == wanted


def test_the_follow_share_looks_from_the_responder_to_the_target(db):
    assert db.rows("estimate/follow_share") == [
        ("all", 3, 1, pytest.approx(1 / 3), pytest.approx(1 / 3)),
        ("mention", 2, 0, 0, 0.25),
        ("reply", 1, 1, 1, 0.5),
    ]


def test_with_no_target_there_is_no_follow_share(warehouse):
    assert warehouse.rows("estimate/follow_share") == []


PULL = "window account pull pull_low pull_high pull_excess responses_received"


@pytest.mark.parametrize(
    ("check", "table", "columns", "rows"),
    [
        ("pull/pull_in_interval", "out_pull", PULL, [("all", "ann", 3, 1, 2, 0, 0)]),
        ("pull/pull_in_interval", "out_pull", PULL, [("all", "ann", -1, -1, 2, 0, 0)]),
        (
            "pull/pull_in_interval",
            "out_pull",
            f"{PULL} pull_rank pull_rank_low pull_rank_high",
            [("all", "ann", 1, 0, 2, 0, 0, 1, 2, 3)],
        ),
        ("pull/pull_adds_up", "out_pull", PULL, [("all", "ann", 2, 1, 3, 1, 0)]),
        (
            "pull/pull_adds_up",
            "out_pull",
            PULL,
            [("all", "ann", 2, 1, 3, 0, 0), ("all", "bo", None, None, None, None, 0)],
        ),
        (
            "pull/parts_add_up",
            "out_pull",
            f"{PULL} pull_within pull_across",
            [("all", "ann", 2, 1, 3, 0, 0, 1, 0.5)],
        ),
        (
            "validation/scores_in_range",
            "out_validation",
            "task model score n",
            [("t", "m", 0.5, 1)],
        ),
    ],
)
def test_a_check_returns_the_rows_that_break_its_rule(warehouse, check, table, columns, rows):
    assert warehouse.rows(f"checks/{check}") == []
    given(warehouse, table, columns, *rows)
    assert len(warehouse.rows(f"checks/{check}")) == 1
