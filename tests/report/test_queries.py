from datetime import date, datetime

import networkx as nx
import pytest

from hazardrank.measures import MEASURES
from hazardrank.report.leaders import influence_table, top_accounts
from tests.helpers import given, given_period
from tests.report.made_up import made_up

MONDAY, NEXT_MONDAY = date(2024, 1, 1), date(2024, 1, 8)


def posted(db, *posts):
    """Each post is its id, account, day of January, text and targets."""
    for post_id, account, day, text, targets in posts:
        time, week = datetime(2024, 1, day, 23, 59), MONDAY if day < 8 else NEXT_MONDAY
        row = (post_id, account, time, week, text, "reply", bool(targets))
        given(db, "core_posts", "post_id account time week text kind is_response", row)
        kinds = ["reply", "mention"]
        rows = [(post_id, target, kind) for target, kind in zip(targets, kinds, strict=False)]
        given(db, "core_targets", "post_id target kind", *rows)


@pytest.fixture
def db(warehouse):
    given_period(warehouse, datetime(2024, 1, 3), datetime(2024, 1, 16))
    windows = [
        ("all", MONDAY, date(2024, 1, 15), MONDAY, date(2024, 1, 16)),
        ("a-week", MONDAY, date(2024, 1, 7), MONDAY, NEXT_MONDAY),
    ]
    given(warehouse, "out_windows", "window first_day last_day since until", *windows)
    given(warehouse, "raw_accounts", "account name", ("a", "Ann"), ("b", None), ("z", None))
    accounts = [("a", True, None, 2), ("b", True, None, 2), ("z", False, "silent", 0)]
    given(warehouse, "core_accounts", "account in_model reason posts", *accounts)
    given(warehouse, "core_follows", "follower followed", ("b", "a"), ("a", "b"))
    given(
        warehouse, "out_influence", "window account xi rank rank_pooled active",
        ("a-week", "a", None, None, None, True), ("a-week", "b", 2.0, 1, 1, True),
        ("all", "a", 1.0, 2, 2, True), ("all", "b", 2.0, 1, 1, True),
    )  # fmt: skip
    given(warehouse, "out_lead", "measure reason", ("xi", ""))
    posted(
        warehouse,
        ("1", "a", 3, "@b alone", "b"),
        ("2", "a", 8, "@b @z both", "bz"),
        ("3", "b", 7, "@a late on Sunday", "a"),
        ("4", "b", 8, "plain", ""),
    )
    return warehouse


def columns(db, query, names, **parameters):
    frame = db.frame(f"report/{query}", **parameters)[names.split()].astype(object)
    return list(frame.where(frame.notna(), None).itertuples(index=False, name=None))


def test_influence_comes_in_the_order_of_windows_and_ranks_with_pull_and_names(db):
    given(db, "out_pull", "window account pull responses_received", ("all", "a", 0.5, 1))
    assert columns(db, "influence", "window account pull name") == [
        ("all", "b", None, None),
        ("all", "a", 0.5, "Ann"),
        ("a-week", "b", None, None),
        ("a-week", "a", None, "Ann"),
    ]


def test_weekly_influence_keeps_a_week_that_only_one_measure_has(db):
    given(db, "out_weekly_influence", "week account xi mean_activity", (NEXT_MONDAY, "a", 1.0, 0))
    given(db, "out_weekly_pull", "week account pull responses_received", (MONDAY, "a", 2.0, 0))
    assert columns(db, "weekly_influence", "xi pull") == [(None, 2.0), (1.0, None)]


def test_accounts_include_those_left_out_with_the_reason(db):
    assert columns(db, "accounts", "account reason responses follows") == [
        ("a", None, 2, 1),
        ("b", None, 1, 1),
        ("z", "silent", 0, 0),
    ]


def test_responses_count_each_target_and_the_whole_of_a_windows_last_day(db):
    assert db.rows("report/responses") == [
        ("a-week", "a", "b", 1, 0, 0, 1, 0),
        ("a-week", "b", "a", 1, 0, 0, 1, 0),
        ("all", "a", "b", 2, 0, 0, 2, 0),
        ("all", "a", "z", 1, 0, 0, 0, 1),
        ("all", "b", "a", 1, 0, 0, 1, 0),
    ]


def test_the_weekly_network_has_a_row_for_a_silent_week(db):
    names = "posts responses nodes edges reciprocity clustering"
    assert columns(db, "network_by_step", names, step="week") == [
        (2, 2, 2, 2, 1.0, None),
        (2, 1, 3, 2, 0.0, 0.0),
        (0, 0, 0, 0, None, None),
    ]


def test_the_weekly_network_agrees_with_networkx():
    db = made_up(accounts=20, weeks=2)
    edges = db.table("core_posts").merge(db.table("core_targets"), on="post_id")
    for row in db.frame("report/network_by_step", step="week").itertuples():
        week = edges[edges["week"] == row.since]
        graph = nx.DiGraph(list(zip(week["account"], week["target"], strict=True)))
        assert (row.nodes, row.edges) == (len(graph), graph.size())
        assert row.density == pytest.approx(nx.density(graph))
        assert row.reciprocity == pytest.approx(nx.reciprocity(graph))
        assert row.clustering == pytest.approx(nx.transitivity(graph.to_undirected()))


def test_posts_are_counted_by_week_and_account(db):
    posted(db, ("5", "b", 9, "again", ""))
    counted = columns(db, "posts_by_step", "account posts", step="week")
    assert counted == [("a", 1), ("b", 1), ("a", 1), ("b", 2)]


def test_an_example_is_a_responders_post_that_names_the_fewest(db):
    leaders = top_accounts(influence_table(db), MEASURES["xi"], 5)
    leaders = leaders.select(["window", "account", "place"]).to_pylist()
    assert columns(db, "example_posts", "window target text", leaders=leaders, post_text=True) == [
        ("a-week", "b", "@b alone"),
        ("all", "b", "@b alone"),
        ("all", "a", "@a late on Sunday"),
    ]
    assert set(columns(db, "example_posts", "text", leaders=leaders, post_text=False)) == {(None,)}
    assert columns(db, "example_posts", "text", leaders=[], post_text=True) == []


def test_topics_are_the_first_seeds_and_tiny_ones_lose_their_words_with_post_text(db):
    rows = [
        (0, "t", MONDAY, 9, ["a"]),
        (0, "u", MONDAY, 10, ["b", "c"]),
        (1, "v", MONDAY, 50, [""]),
    ]
    given(db, "core_topics", "replicate topic week posts words", *rows)
    assert columns(db, "topics", "topic words", post_text=True) == [("u", "b c"), ("t", "a")]
    assert columns(db, "topics", "topic words", post_text=False) == [("u", "b c"), ("t", None)]


def test_rejected_rows_lose_their_raw_text_with_post_text(db):
    given(db, "raw_rejects", "file line reason raw", ("f", 10, "r", "late"), ("f", 2, "r", "early"))
    assert columns(db, "rejected_rows", "raw", post_text=True) == [("early",), ("late",)]
    assert columns(db, "rejected_rows", "line raw", post_text=False) == [(2, None), (10, None)]


def test_the_counts_are_of_the_study_period_and_the_models_accounts(db):
    action = ("t", MONDAY, "1", "a", datetime(2024, 1, 3), True, True)
    given(
        db, "core_actions", "topic week post_id account time is_response is_event", action, action
    )
    given(db, "core_events", "topic week post_id account time", action[:5])
    period = date(2024, 1, 3), date(2024, 1, 15), "week"
    assert db.rows("report/counts") == [(4, 3, 2, 2, 1, 1, 0, *period)]


def test_warnings_follow_the_stages_and_then_the_order_given(db):
    rows = [("events", "c"), ("collect", "b"), ("collect", "a"), ("report", "old")]
    given(db, "meta_warnings", "stage message", *rows)
    assert [m for _, m in db.rows("report/warnings", stages=["collect", "events"])] == list("bac")


def test_inputs_and_follows_are_sorted(db):
    files = [("p.csv", "posts", "22", "", 5, 1), ("z.csv", "accounts", "11", "", 3, 0)]
    given(db, "raw_files", "file role sha256 fingerprint records rejected", *files)
    assert columns(db, "inputs", "file sha256") == [("z.csv", "11"), ("p.csv", "22")]
    assert db.rows("report/follows") == [("a", "b"), ("b", "a")]
