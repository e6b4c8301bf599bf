"""Timelines and archive search on X: what is fetched, and what counts as covered."""

import json
from datetime import datetime

import pytest

from hazardrank.live import handover as live
from tests.live.fake_server import Reply
from tests.live.studies import ago, fill, ids, time_of

RAW_TABLES = ("raw_posts", "raw_aliases", "raw_coverage", "raw_follows")


def test_every_post_is_bought_once_and_every_page_is_kept(study, x, ann, bob):
    posts = fill(x, ann, 250) + fill(x, bob, 3)
    study.collect()
    assert study.post_ids() == ids(posts)
    assert set(x.sold.values()) == {1}
    assert study.warnings == []
    pages = [json.loads(body) for (body,) in study.rows("SELECT body FROM live_pages")]
    assert len(pages) == len(x.requests)
    assert ids(post for page in pages[1:] for post in page.get("data", [])) == ids(posts)


def test_a_second_run_asks_from_the_first_pages_newest_id(study, x, ann):
    posts = fill(x, ann, 150)
    study.collect()
    x.requests.clear()
    newer = fill(x, ann, 120, newest=0.1, oldest=0.9)
    study.collect()
    assert {request.get("since_id") for request in x.asked("/1/tweets")} == {posts[-1]["id"]}
    assert study.post_ids() == ids(posts + newer)
    assert set(x.sold.values()) == {1}
    assert len(study.covered("ann")) == 1


def test_a_run_without_news_changes_no_raw_table_and_no_digest(study, x, ann, bob, days_pass):
    fill(x, ann, 5)
    bob.state = "suspended"

    def seen():
        context = study.collect(follows=True)
        tables = [study.rows(f"FROM {table} ORDER BY ALL") for table in RAW_TABLES]
        return live.state(study.db, context), tables, study.warnings

    first = seen()
    days_pass(7)
    assert seen() == first
    x.post(ann, ago(-6))
    assert seen()[0] != first[0]


def test_an_empty_page_with_a_token_is_not_the_end(study, x, ann):
    posts = fill(x, ann, 120)
    ann.follows, x.empty_page_first = ["2"], True
    study.collect(follows=True)
    assert study.post_ids() == ids(posts)
    assert study.rows("SELECT follower_id, followed_id FROM raw_follows") == [("1", "2")]


@pytest.mark.parametrize("new_names", [False, True])
def test_long_posts_retweets_quotes_and_edits_are_whole_in_both_spellings(
    study, x, ann, bob, new_names
):
    x.new_names = new_names
    long_text = "word " * 80 + "@Ann"
    source = x.post(bob, ago(9), long_text, mentions=[ann])
    x.post(ann, ago(8), retweeted=source)
    x.post(ann, ago(7), "look", quoted=source)
    x.post(ann, ago(6), "@Bob no", replied_to=source)
    typo = x.post(ann, ago(5), "tpyo")
    study.collect()
    x.post(ann, ago(4), "typo", replaces=typo)
    study.collect()
    assert study.rows(
        "SELECT text, refs[1].kind, refs[1].account_id FROM raw_posts ORDER BY time"
    ) == [
        (long_text, "mention", "1"),
        (f"RT @Bob: {long_text}", "retweet", "2"),
        ("look", "quote", "2"),
        ("@Bob no", "reply", "2"),
        ("typo", None, None),
    ]
    assert not any("post.fields" in request.query for request in x.requests)


def test_a_reply_says_where_its_authors_own_text_starts(study, x, ann, bob):
    x.post(ann, ago(1), "@cy no", thread=[bob], replied_to=x.post(bob, ago(2)))
    study.collect()
    found = study.rows("SELECT text, reply_prefix FROM raw_posts WHERE author_id = '1'")
    assert found == [("@Bob @cy no", 5)]


def test_an_error_about_a_quoted_account_is_not_blamed_on_the_author(study, x, ann):
    outsider = x.add_user("9", "gone", state="suspended")
    post = x.post(ann, ago(1), quoted=x.post(outsider, ago(2)))
    study.collect()
    assert (study.post_ids(), study.warnings) == ([post["id"]], [])


def test_a_broken_post_is_counted_and_the_rest_of_its_page_is_used(study, x, ann):
    posts = fill(x, ann, 3)
    del posts[1]["text"]
    posts[2]["text"] = "cut in an emoji \ud83d"
    study.collect()
    assert study.post_ids() == ids([posts[0], posts[2]])
    assert study.warning("1 fetched post could not be read")


def test_a_period_buys_its_own_posts_and_five_before_it_and_then_needs_no_key(
    study, x, ann, monkeypatch
):
    posts = fill(x, ann, 100, newest=1, oldest=100)
    study.period(ago(60), ago(41))
    study.collect()
    assert study.post_ids() == ids(posts[35:60])
    assert study.covered("ann")[0][0] == time_of(posts[35])
    monkeypatch.delenv("X_BEARER_TOKEN")
    x.requests.clear()
    study.collect()
    assert x.requests == []


def test_a_wider_period_buys_only_what_is_new(study, x, ann):
    posts = fill(x, ann, 100, newest=1, oldest=100)
    study.period(ago(60), ago(41))
    study.collect()
    study.period(ago(200))
    study.collect()
    assert study.post_ids() == ids(posts)
    assert set(x.sold.values()) == {1}


def test_collection_can_start_later_than_the_study(study, x, ann):
    posts = fill(x, ann, 100, newest=1, oldest=100)
    study.period(ago(200))
    study.collect(start=ago(10).date())
    assert study.post_ids() == ids(posts[-15:])


def test_a_period_before_the_first_time_that_x_accepts_is_collected(study, x, ann):
    posts = [x.post(ann, datetime(year, 6, 1)) for year in (2009, 2010, 2011)]
    study.period(datetime(2009, 1, 1), datetime(2009, 12, 31))
    study.collect()
    assert (study.post_ids(), study.warnings) == (ids(posts[:2]), [])


def test_a_capped_timeline_is_covered_only_from_its_oldest_post(study, x, ann):
    posts = fill(x, ann, 3300)
    study.period(ago(60))
    study.collect()
    assert study.post_ids() == ids(posts[100:])
    assert study.covered("ann") == [(time_of(posts[100]), time_of(posts[-1]))]
    assert f"ann (up to {time_of(posts[100]):%Y-%m-%d})" in study.warning("3,200")
    x.requests.clear()
    study.collect()
    assert len(x.asked("/1/tweets")) == 1


@pytest.mark.usefixtures("cap_of_320")
def test_too_many_posts_between_runs_leave_a_gap_that_the_archive_fills(study, x, ann, days_pass):
    posts = fill(x, ann, 10)
    study.collect()
    days_pass(40)
    posts += fill(x, ann, 900, newest=-39, oldest=-1)
    study.collect()
    (_, gap_starts), (gap_ends, _) = study.covered("ann")
    assert gap_starts < time_of(posts[10]) and gap_ends == time_of(posts[-320])
    assert f"to {gap_ends:%Y-%m-%d}" in study.warning("leaves gaps for ann")
    study.collect(archive_search=True)
    assert study.post_ids() == ids(posts)
    assert (len(study.covered("ann")), study.warnings) == (1, [])


@pytest.mark.usefixtures("cap_of_320")
def test_nearly_too_many_posts_between_runs_leave_no_gap(study, x, ann, days_pass):
    fill(x, ann, 150)
    study.collect()
    days_pass(40)
    fill(x, ann, 319, newest=-39, oldest=-1)
    study.collect()
    assert (len(study.covered("ann")), study.warnings) == (1, [])


@pytest.mark.usefixtures("cap_of_320")
def test_a_period_wholly_past_the_cap_is_a_gap_and_not_a_silence(study, x, ann):
    posts = fill(x, ann, 20, newest=101, oldest=120)
    fill(x, ann, 320)
    study.period(ago(110), ago(100))
    study.collect()
    assert study.covered("ann") == []
    assert study.warning("ann (all)")
    study.collect(archive_search=True)
    assert study.post_ids() == ids(posts)


@pytest.mark.usefixtures("cap_of_320")
def test_the_archive_misses_no_post_that_shares_a_second_with_the_cap(study, x, ann):
    posts = [x.post(ann, ago(60)) for _ in range(4)] + fill(x, ann, 318)
    study.collect(archive_search=True)
    assert study.post_ids() == ids(posts)


@pytest.mark.usefixtures("cap_of_320")
@pytest.mark.parametrize("has_retweets", [True, False])
def test_an_archive_without_retweets_is_noticed(study, x, ann, bob, has_retweets):
    x.search_has_retweets = has_retweets
    fill(x, ann, 470)
    for days in (0.5, 60):
        x.post(ann, ago(days), retweeted=x.post(bob, ago(61)))
    study.collect(archive_search=True)
    assert ("may leave retweets out" in str(study.warnings)) != has_retweets


@pytest.mark.usefixtures("cap_of_320")
def test_searches_keep_to_their_pace(study, x, ann, monkeypatch):
    monkeypatch.setattr("hazardrank.live.x.SEARCH_SPACING_SECONDS", 0.2)
    x.search_spacing = 0.2
    fill(x, ann, 600, newest=101, oldest=120)
    fill(x, ann, 320)
    study.period(None, ago(100))
    study.collect(archive_search=True, retries=0)
    assert (len(x.asked("search")), study.warnings) == (3, [])


def test_an_expired_token_is_replaced_by_the_oldest_id_held(study, x, ann):
    posts = fill(x, ann, 350)
    x.fail("/1/tweets", Reply(402), after=2)
    study.collect()
    x.token_age += 1
    study.collect()
    assert study.post_ids() == ids(posts)
    assert set(x.sold.values()) == {1}
    assert study.warnings == []


def test_a_stop_among_new_posts_loses_none_of_those_below_it(study, x, ann):
    posts = fill(x, ann, 5)
    study.collect()
    # Dated before the first run, as posts are when our clock is ahead of X's.
    posts += fill(x, ann, 250, newest=0.1, oldest=0.9)
    x.fail("/1/tweets", Reply(402), after=1)
    study.collect()
    assert study.warning("still missing for ann")
    study.collect()
    assert study.post_ids() == ids(posts)
    assert set(x.sold.values()) == {1}


@pytest.mark.usefixtures("cap_of_320")
def test_an_empty_timeline_of_a_busy_account_is_asked_for_again(study, x, ann):
    fill(x, ann, 330)
    x.fail("/1/tweets", Reply(200, {"meta": {"result_count": 0}}), times=99)
    study.collect()
    assert study.covered("ann") == []
    x.heal()
    study.collect()
    assert len(study.post_ids()) == 320
