"""Given core rows, the tables that the queries in sql/events make."""

from datetime import date, datetime

from hazardrank.tasks import events
from tests.helpers import context_for, given

WEEK = date(2024, 1, 1)


def day(number):
    return datetime(2024, 1, number)


def roster(warehouse, *rows):
    """Rows of account, first post, active_from and active_to."""
    given(
        warehouse, "raw_accounts", "account active_from active_to", *((a, *r) for a, _, *r in rows)
    )
    model = [(account, True, 1, first) for account, first, *_ in rows]
    given(warehouse, "core_accounts", "account in_model posts first_post", *model)


def test_an_account_is_at_risk_from_its_first_post_or_as_the_roster_says(warehouse):
    roster(
        warehouse,
        ("ann", day(3), None, None),
        ("bo", day(3), date(2024, 1, 1), date(2024, 1, 9)),
        ("gone", day(3), None, date(2024, 1, 2)),
    )
    assert warehouse.rows("events/at_risk", at_risk="observed") == [
        ("ann", day(3), None),
        ("bo", day(1), datetime(2024, 1, 9, 23, 59, 59, 999999)),
    ]
    everyone = warehouse.rows("events/at_risk", at_risk="all")
    assert everyone == [(name, None, None) for name in ("ann", "bo", "gone")]


def test_gaps_in_live_coverage_are_not_at_risk_unless_files_fill_them(warehouse):
    roster(warehouse, ("ann", day(2), None, None), ("bo", day(2), None, None))
    spans = [(day(1), day(6)), (day(3), day(4)), (day(5), day(8)), (day(20), day(25))]
    coverage = [(name, *span) for name in ("ann", "bo") for span in spans]
    given(warehouse, "raw_coverage", "account since until", *coverage)
    posts = [("1", "bo", day(7), True), ("2", "bo", day(21), True), ("3", "ann", day(21), False)]
    given(warehouse, "core_authors", "post_id account time in_files", *posts)
    assert warehouse.rows("events/at_risk", at_risk="observed") == [
        ("ann", day(2), day(8)),
        ("ann", day(20), day(25)),
        ("bo", day(2), day(25)),
    ]


def test_a_response_is_an_event_in_each_of_its_topics_while_at_risk(warehouse, tmp_path):
    roster(warehouse, ("ann", day(1), None, date(2024, 1, 4)))
    posts = [("plain", 1, False), ("two", 2, True), ("none", 3, True), ("late", 5, True)]
    rows = [(id, "ann", day(d), WEEK, "", "post", response) for id, d, response in posts]
    given(warehouse, "core_posts", "post_id account time week text kind is_response", *rows)
    topics = [
        (0, "plain", "a"),
        (0, "two", "a"),
        (0, "two", "b"),
        (0, "late", "a"),
        (1, "none", "z"),
    ]
    given(warehouse, "core_post_topics", "replicate post_id topic", *topics)

    context = context_for(tmp_path)
    assert events.run(warehouse, context) == "2 events among 4 actions"
    warehouse.check("events")
    assert warehouse.rows("events/events") == [(t, WEEK, "two", "ann", day(2)) for t in "ab"]
    assert warehouse.rows("events/not_at_risk") == [(1,)]
    assert warehouse.rows("events/actions", replicate=1) == [
        ("z", WEEK, "none", "ann", day(3), True, True)
    ]
    assert "1 response made while the account was not at risk" in context.warnings[0]


def test_a_timeline_that_starts_late_is_named_unless_the_roster_expects_it(warehouse):
    given(warehouse, "core_period", "first_day last_day", (WEEK, date(2024, 12, 31)))
    june = datetime(2024, 6, 5)
    roster(
        warehouse,
        ("prompt", day(20), None, None),
        ("capped", june, None, None),
        ("newcomer", june, date(2024, 6, 1), None),
    )
    assert warehouse.rows("findings/late_starters") == [("capped", june.date())]
