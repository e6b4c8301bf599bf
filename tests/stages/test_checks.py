"""Each data check of collect, classify and events catches the fault that it names."""

from datetime import date, datetime

import pytest

from hazardrank.warehouse.database import DataCheckError
from tests.helpers import given

NOON, WEEK = datetime(2024, 1, 8, 12), date(2024, 1, 8)
POSTS = "post_id account time week text kind is_response"
POST = ("1", "ann", NOON, WEEK, "", "post", False)
ACTIONS = "topic week post_id account time is_response is_event"
ACTION = ("t", WEEK, "1", "ann", NOON, False, False)

FAULTS = {
    "collect/posts_are_unique": ("raw_posts", "post_id time text", *[("1", NOON, "")] * 2),
    "collect/ids_have_one_owner": (
        "raw_aliases", "account kind alias", ("ann", "id", "1"), ("bo", "id", "1"),
    ),
    "classify/posts_are_unique": ("core_posts", POSTS, POST, POST),
    "classify/targets_belong_to_responses": (
        "core_targets", "post_id target kind", ("1", "bo", "reply"),
    ),
    "events/actions_are_unique": ("core_actions", ACTIONS, ACTION, ACTION),
    "events/actions_are_by_model_accounts": (
        "core_actions", ACTIONS, ("t", WEEK, "1", "zed", NOON, False, False),
    ),
    "events/assigned_posts_are_actions": ("core_post_topics", "post_id topic", ("1", "t")),
    "events/topics_stay_in_their_week": (
        "core_actions", ACTIONS, ACTION, ("t", date(2024, 1, 1), "2", "ann", NOON, False, False),
    ),
    "events/events_are_at_risk": (
        "core_events", "topic week post_id account time", ("t", WEEK, "1", "ann", NOON),
    ),
}  # fmt: skip


@pytest.mark.parametrize("check", FAULTS)
def test_a_check_stops_its_stage(warehouse, check):
    stage = check.split("/")[0]
    given(warehouse, "core_accounts", "account in_model posts", ("ann", True, 1))
    warehouse.check(stage)
    given(warehouse, *FAULTS[check])
    with pytest.raises(DataCheckError, match=f"sql/checks/{check}.sql"):
        warehouse.check(stage)
