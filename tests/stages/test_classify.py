"""Given raw rows, the tables that the queries in sql/classify make."""

from datetime import UTC, date, datetime

import pytest

from hazardrank.base.errors import InputError
from hazardrank.readers.records import Follow, Post, Reference
from hazardrank.tasks import classify
from hazardrank.warehouse.arrow import follows_table, posts_table
from tests.helpers import context_for, given

pytestmark = pytest.mark.slow

MONDAY = datetime(2024, 1, 8, tzinfo=UTC)
ROSTER = {"ann": "1", "bo": "2", "cy": "3", "di.example.com": "did:plc:di"}


@pytest.fixture
def classified(warehouse, tmp_path):
    """Classify posts by a roster in which ann follows bo, and cy is also @cy_campaign."""
    given(warehouse, "raw_accounts", "account", *((name,) for name in ROSTER))
    aliases = [(name, "handle", name) for name in ROSTER] + [("cy", "handle", "cy_campaign")]
    aliases += [(name, "id", id) for name, id in ROSTER.items()]
    given(warehouse, "raw_aliases", "account kind alias", *aliases)
    warehouse.append("raw_follows", follows_table([Follow("ann", "bo")]))

    def run(*posts, **tables):
        warehouse.append("raw_post_copies", posts_table(posts, "posts.csv"))
        warehouse.fill("raw_posts", "collect/posts")
        context = context_for(tmp_path, **tables)
        classify.run(warehouse, context)
        warehouse.check("classify")
        return context.warnings

    return run


def rows(warehouse, table, columns):
    return list(warehouse.table(table)[columns.split()].itertuples(index=False, name=None))


def verdict(warehouse, post_id="p"):
    """The post's kind, and the kind with which it names each target."""
    kinds = dict(rows(warehouse, "core_posts", "post_id kind"))
    targets = rows(warehouse, "core_targets", "post_id target kind")
    return kinds[post_id], {target: kind for post, target, kind in targets if post == post_id}


@pytest.mark.parametrize(
    "text, refs, kind, targets",
    [
        ("Good morning", [], "post", {}),
        ("With @BO and .@cy's team", [], "mention", {"bo": "mention", "cy": "mention"}),
        ("@bo @bo @Bo", [], "mention", {"bo": "mention"}),
        ("A @bo-led bill, thanks @cy.Great", [], "mention", {"bo": "mention", "cy": "mention"}),
        ("Vote ＠cy_campaign", [], "mention", {"cy": "mention"}),
        ("On @di.example.com.", [], "mention", {"di.example.com": "mention"}),
        ("Write to me@bo.org or see https://example.com/@cy", [], "post", {}),
        ("@bob and @bo_fan", [], "post", {}),
        ("I, @ann, agree", [], "post", {}),
        ("RT @bo: with @cy", [], "retweet", {"bo": "retweet", "cy": "mention"}),
        ("So true MT@Bo the wall", [], "retweet", {"bo": "retweet"}),
        ("A smart @bo", [], "mention", {"bo": "mention"}),
        ("RT @outsider: well done @bo", [], "mention", {"bo": "mention"}),
        ("RT @outsider: RT @bo: news", [], "mention", {"bo": "mention"}),
        ("RT @outsider: well done @ann", [], "post", {}),
        ("RT @ann: with @bo", [], "mention", {"bo": "mention"}),
        ("news", [("retweet", "old_name", "2")], "retweet", {"bo": "retweet"}),
        ("RT @bo: news", [("retweet", None, None, "gone")], "retweet", {"bo": "retweet"}),
        ("RT @out: hm", [("retweet", "out"), ("quote", "bo")], "post", {}),
        ("@cy look", [("quote", "bo"), ("reply", "cy")], "quote", {"bo": "quote", "cy": "reply"}),
        ("@bo yes", [("reply", None, "2")], "reply", {"bo": "reply"}),
        ("2/2 with @bo", [("reply", "ann")], "mention", {"bo": "mention"}),
        ("Hi @old_name", [("mention", "old_name", "3")], "mention", {"cy": "mention"}),
    ],
)
def test_a_post_takes_the_first_kind_that_names_another_roster_account(
    warehouse, classified, text, refs, kind, targets
):
    classified(Post("p", "ann", MONDAY, text, refs=tuple(Reference(*ref) for ref in refs)))
    assert verdict(warehouse) == (kind, targets)


@pytest.mark.parametrize(
    "text, ref, prefix, year, targets",
    [
        ("@bo @cy No", ("reply", "bo"), 8, 2024, {"bo": "reply"}),
        ("@bo @cy No", ("reply", "bo"), 4, 2024, {"bo": "reply", "cy": "mention"}),
        ("@bo @cy No", ("reply", "bo"), None, 2024, {"bo": "reply"}),
        ("@bo @cy No", ("reply", "bo"), None, 2016, {"bo": "reply", "cy": "mention"}),
        ("@bo @cy Ask @cy", ("reply", "bo"), None, 2024, {"bo": "reply", "cy": "mention"}),
        ("@bo @cy No", ("reply", None, None, "gone"), None, 2024, {"bo": "reply"}),
        ("@bo @cy And more", ("reply", "ann"), None, 2024, {}),
        ("@bo @cy And more", ("reply", None, "1"), None, 2024, {}),
        ("@bo @cy Hi", ("mention", "bo"), None, 2024, {"bo": "mention", "cy": "mention"}),
        ("RT @bo: @cy No", ("retweet", "bo"), 4, 2024, {"bo": "retweet"}),
    ],
)
def test_the_handles_that_x_puts_before_a_reply_are_no_mentions(
    warehouse, classified, text, ref, prefix, year, targets
):
    refs = (Reference(*ref), Reference("mention", "cy", "3"))
    classified(Post("p", "ann", MONDAY.replace(year=year), text, "1", refs, reply_prefix=prefix))
    assert verdict(warehouse)[1] == targets


def test_a_bare_post_id_leads_to_that_posts_author(warehouse, classified):
    quote = Post("p", "ann", MONDAY, "Look", refs=(Reference("quote", post_id="q"),))
    classified(quote, Post("q", "bo", MONDAY, "News"))
    assert verdict(warehouse) == ("quote", {"bo": "quote"})


def test_on_bluesky_a_handle_runs_past_its_dots(warehouse, classified):
    classified(Post("p", "di.example.com", MONDAY, "Hello @bo.example.org"))
    assert verdict(warehouse) == ("post", {})


@pytest.mark.parametrize(
    "scope, responses", [("roster", ["a", "b"]), ("followed", ["a"]), ("any", ["a", "b", "c"])]
)
def test_a_setting_narrows_or_widens_responses(warehouse, classified, scope, responses):
    texts = {"a": "@bo", "b": "@cy", "c": "@outsider", "d": "@ann"}
    posts = [Post(id, "ann", MONDAY, text) for id, text in texts.items()]
    classified(*posts, model={"responses": scope})
    assert list(warehouse.table("core_posts").query("is_response")["post_id"]) == responses


def test_a_stranger_who_takes_a_pinned_accounts_handle_is_not_that_account(warehouse, classified):
    given(warehouse, "raw_aliases", "account kind alias pinned", ("bo", "id", "2", True))
    naming = Post("p", "ann", MONDAY, "RT @bo: hi", refs=(Reference("mention", "bo", "999"),))
    classified(naming, Post("s", "bo", MONDAY, "hi", "999"))
    assert rows(warehouse, "core_posts", "post_id kind") == [("p", "post")]
    assert warehouse.rows("classify/unlisted_authors", ignored=[]) == [("bo", 1)]


def test_an_unpinned_handle_matches_under_another_id_with_a_warning(warehouse, classified):
    warnings = classified(Post("s", "bo", MONDAY, "hi", "999"))
    assert rows(warehouse, "core_authors", "account") == [("bo",)]
    assert any("for bo. Check that the handle" in warning for warning in warnings)


def test_the_period_includes_both_days_and_weeks_start_on_monday(warehouse, classified):
    times = ["01-06T23:59:59", "01-07T00:00:00", "01-08T23:59:59.5", "01-09T00:00:00"]
    posts = [Post(t, "ann", datetime.fromisoformat(f"2024-{t}Z"), "") for t in times]
    classified(*posts, study={"start": date(2024, 1, 7), "end": date(2024, 1, 8)})
    weeks = [(id, f"{week:%m-%d}") for id, week in rows(warehouse, "core_posts", "post_id week")]
    assert weeks == [(times[1], "01-01"), (times[2], "01-08")]


def test_with_no_dates_the_rosters_posts_set_the_period(warehouse, classified):
    days = {"ann": 8, "bo": 10, "outsider": 20}
    classified(*(Post(name, name, MONDAY.replace(day=day), "") for name, day in days.items()))
    [(first, last)] = rows(warehouse, "core_period", "first_day last_day")
    assert (first.day, last.day) == (8, 10)


def test_the_model_has_the_accounts_that_posted_and_the_edges_among_them(warehouse, classified):
    edges = [Follow(None, None, "2", "1"), Follow("ann", "bo"), Follow("ann", "cy_campaign")]
    edges += [Follow("ann", "ann"), Follow("ann", None, None, "999")]
    warehouse.append("raw_follows", follows_table(edges))
    posts = [Post(name, name, MONDAY, "") for name in ("ann", "bo")]
    classified(
        *posts, Post("old", "cy", MONDAY.replace(year=2020), ""), study={"start": "2024-01-01"}
    )

    assert rows(warehouse, "core_follows", "follower followed") == [("ann", "bo"), ("bo", "ann")]
    assert warehouse.count("core_roster_follows") == 3
    assert warehouse.rows("classify/counts") == [(2, 0, 2, 2)]
    reasons = warehouse.table("core_accounts").set_index("account")["reason"].dropna().to_dict()
    assert reasons == {
        "cy": "no post in the study period; its posts run from 2020-01-08 to 2020-01-08",
        "di.example.com": "no post was collected",
    }


def test_handles_outside_the_roster_are_listed_most_named_first(warehouse, classified):
    texts = [("ann", "@Bo_Real @x @bo"), ("cy", "RT @bo_real: @bo_real"), ("cy", "@bo_real")]
    classified(*(Post(text, name, MONDAY, text) for name, text in texts))
    found = rows(warehouse, "core_outside_handles", "handle posts accounts")
    assert found == [("bo_real", 3, 2), ("x", 1, 1)]


@pytest.mark.parametrize(
    "posts, message",
    [
        ([], "no post was collected"),
        ([Post("p", "zed", MONDAY, "")], "their authors are zed. Add their handles"),
        ([Post("p", "ann", MONDAY, "")], "they run from 2024-01-08 to 2024-01-08. Change start"),
    ],
)
def test_a_study_without_posts_says_why(classified, posts, message):
    with pytest.raises(InputError, match=message):
        classified(*posts, study={"start": "2025-01-01"})
