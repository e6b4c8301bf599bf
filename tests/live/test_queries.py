"""Each query of sql/live, run on given rows."""

from datetime import date, datetime
from decimal import Decimal

import pytest

from hazardrank.live import store
from hazardrank.live.coverage import Walk
from tests.helpers import given


def day(number):
    return datetime(2024, 1, number)


@pytest.fixture
def db(warehouse):
    given(warehouse, "live_pins", "account user_id", ("ann", "1"), ("bob", "2"))
    return warehouse


def walk(db, number, user, since, until, posts=1):
    made = Walk(number, user, "timeline", day(1), None, None, None, day(since), None, day(until))
    made.posts = posts
    store.save_walk(db, made)
    return made


def posts(db, *rows):
    rows = [(*row, "text") for row in rows]
    given(db, "live_posts", "source post_id author_id time text", *rows)


def handles(db, *rows):
    given(db, "live_handles", "handle user_id seen", *rows)


def test_a_walk_saved_again_is_one_row_and_the_next_id_is_unused(db):
    walk(db, 7, "1", 5, 9)
    moved = walk(db, 7, "1", 2, 9)
    assert store.walks(db) == {"1": [moved]}
    assert db.rows("live/next_ids") == [(1, 8, 1)]


def test_a_settled_charge_replaces_its_reservation_and_old_ones_do_not_count(db):
    for number, time, dollars in [(1, day(1), 9), (2, day(5), 1.5), (2, day(5), 0.25)]:
        row = {"charge_id": number, "time": time, "dollars": dollars}
        db.run("live/save_charge", route="timeline", settled=True, **row)
    assert db.rows("live/spent", since=day(5)) == [(Decimal("0.25"),)]


def test_a_profile_is_spare_on_its_own_day_until_a_collection_ends(db):
    columns = "user_id protected checked spare"
    given(db, "live_profiles", columns, ("1", False, day(1), True), ("2", False, day(2), True))
    assert [row[-1] for row in db.rows("live/profiles", today=date(2024, 1, 2))] == [False, True]
    db.run("live/use_up_profiles")
    assert not any(row[-1] for row in db.rows("live/profiles", today=date(2024, 1, 2)))


def test_a_handle_is_pinned_to_its_first_real_holder_and_noted_once(db):
    handles(db, ("a", None, day(1)), ("a", "1", day(2)), ("v", None, day(1)))
    store.note_handles(db, [("a", "9"), ("a", "1"), ("v", None)])
    assert store.first_holders(db) == {"a": "1", "v": None}
    assert db.count("live_handles") == 4


def test_aliases_leave_the_rosters_handles_alone_and_give_others_to_the_last_holder(db):
    given(db, "raw_aliases", "account kind alias", ("ann", "handle", "ann"))
    handles(db, ("ann", "2", day(3)), ("x", "1", day(1)), ("x", "2", day(2)), ("y", "9", day(1)))
    assert db.rows("live/aliases") == [
        ("ann", "id", "1", True),
        ("bob", "handle", "x", False),
        ("bob", "id", "2", True),
    ]


def test_only_the_rosters_posts_are_published_and_counted(db):
    posts(
        db,
        ("timeline", "a", "1", day(1)),
        ("search", "b", "1", day(2)),
        ("search", "c", "9", day(3)),
    )
    flaws = [(user, post, "unreadable", day(1)) for user, post in ("1a", "1x", "1x", "9y")]
    given(db, "live_flaws", "user_id post_id flaw fetched", *flaws)
    copies = sorted(row[:3] for row in db.rows("live/post_copies"))
    assert copies == [("live", "a", "ann"), ("live", "b", "ann")]
    assert db.rows("live/held_posts", user_id="9") == [("c", False)]
    assert db.rows("live/flaw_counts") == [("unreadable", "ann", 1)]
    assert db.rows("live/holdings") == [("ann", "1", 2, 0, False), ("bob", "2", 0, 0, False)]
    assert db.rows("live/post_counts") == [(1, 0, 0)]


@pytest.mark.parametrize(
    ("end", "with_files", "last"), [(None, False, 12), (None, True, 15), (day(19).date(), True, 20)]
)
def test_coverage_joins_walks_keeps_gaps_and_stops_at_the_newest_post(db, end, with_files, last):
    for number, (since, until) in enumerate([(1, 5), (2, 3), (5, 6), (10, 20)]):
        walk(db, number, "1", since, until)
    walk(db, 8, "2", 4, 4, posts=0)
    walk(db, 9, "9", 1, 9)
    posts(db, ("timeline", "a", "1", day(12)))
    given(db, "raw_post_copies", "source post_id time text", ("a.csv", "f", day(15), "text"))
    assert db.rows("live/coverage", end=end, with_files=with_files) == [
        ("ann", day(1), day(6)),
        ("ann", day(10), day(last)),
    ]


def test_the_newest_whole_list_by_a_day_is_chosen_and_cut_to_the_roster(db):
    first, second = day(1).date(), day(8).date()
    for number, taken, cursor in [
        (1, None, "a"),
        (1, first, None),
        (2, second, None),
        (3, None, "c"),
    ]:
        db.run("live/save_follow_list", list_id=number, user_id="1", cursor=cursor, taken=taken)
    given(db, "live_follows", "list_id followed_id", (1, "2"), (1, "2"), (1, "9"), (3, "2"))
    assert db.rows("live/snapshot_days") == [(first,), (second,)]
    assert db.rows("live/follow_states") == [("1", second, 3, "c", 0, None, 1)]
    assert db.rows("live/chosen_lists", as_of=day(7)) == [("ann", 1, first), ("bob", None, None)]
    assert db.rows("live/follow_edges", lists=[1]) == [("1", "2")]
    assert db.rows("live/follow_edges", lists=[2]) == []
