"""Where X answers 200 with less than was asked for, or has renamed what it is asked for."""

import pytest

from hazardrank.base.errors import HazardrankError
from tests.live.fake_server import Reply
from tests.live.fake_x import invalid
from tests.live.studies import ago, fill, ids, time_of

NOTHING = Reply(200, {"meta": {"result_count": 0}})


def kinds(study):
    return study.rows("SELECT refs[1].kind, refs[1].account_id FROM raw_posts ORDER BY time")


@pytest.mark.usefixtures("cap_of_320")
def test_a_lost_token_costs_no_post_in_a_first_run_or_a_later_one(study, x, ann, days_pass):
    posts = fill(x, ann, 250)
    x.lost_tokens = 1
    study.collect()
    days_pass(10)
    posts += fill(x, ann, 115, newest=-9, oldest=-1)
    x.lost_tokens = 1
    study.collect()
    assert (study.post_ids(), study.warnings) == (ids(posts), [])
    assert set(x.sold.values()) == {1}


@pytest.mark.parametrize("total", [500, 3500])
def test_a_timeline_far_short_of_its_profile_is_a_gap_that_is_asked_for_again(study, x, ann, total):
    posts = fill(x, ann, total)
    x.fail("/1/tweets", NOTHING, times=99, after=1)
    study.collect()
    assert study.covered("ann")[0][0] == time_of(posts[-100])
    assert "ann (up to" in study.warning("ended early")
    x.heal()
    study.collect()
    assert study.post_ids() == ids(posts[-3200:])
    assert "ended early" not in str(study.warnings) and set(x.sold.values()) == {1}


@pytest.mark.parametrize("pages", [0, 1])
def test_new_posts_that_the_profile_counts_and_the_timeline_lacks_are_a_gap(
    study, x, ann, days_pass, pages
):
    posts = fill(x, ann, 100)
    study.period(ago(20))
    study.collect()
    for days in (10, 20):
        days_pass(10)
        posts += fill(x, ann, 150, newest=1 - days, oldest=9 - days)
        x.heal()
        x.fail("/1/tweets", NOTHING, times=99, after=pages)
        study.collect()
        assert study.warning("ended early")
    x.heal()
    study.collect()
    assert set(ids(posts[100:])) < set(study.post_ids()) and study.warnings == []


def test_one_empty_answer_is_not_taken_for_a_silent_period(study, x, ann):
    posts = fill(x, ann, 100, newest=1, oldest=100)
    study.period(ago(60), ago(41))
    x.fail("/1/tweets", NOTHING)
    study.collect()
    assert study.post_ids() == ids(posts[35:60])


@pytest.mark.usefixtures("cap_of_320")
@pytest.mark.parametrize("gap", ["oldest", "between runs", "the whole period"])
def test_an_empty_archive_search_covers_nothing(study, x, ann, days_pass, gap):
    posts = fill(x, ann, 30, newest=60, oldest=70)
    if gap == "between runs":
        study.collect()
    days_pass(50)
    newer = fill(x, ann, 400, newest=-49, oldest=-1)
    if gap == "the whole period":
        study.period(ago(80), ago(50))
    else:
        posts += newer
    x.search_is_empty = True
    study.collect(archive_search=True)
    assert study.warning("ended early")
    x.search_is_empty = False
    study.collect()
    assert (study.post_ids(), study.warnings) == (ids(posts), [])


@pytest.mark.parametrize(("old_names", "wasted"), [("ignored", 100), ("refused", 0)])
def test_the_new_names_are_tried_and_kept_when_the_old_ones_fail(
    study, x, ann, bob, old_names, wasted
):
    x.old_names, x.new_names = old_names, True
    posts = fill(x, ann, 150)
    posts.append(x.post(bob, ago(0.9), quoted=posts[0]))
    study.collect()
    posts.append(x.post(ann, ago(0.5)))
    study.collect()
    assert (study.post_ids(), study.warnings) == (ids(posts), [])
    assert ("quote", "1") in kinds(study)
    assert x.sold.total() == len(posts) + wasted
    assert study.spent() == x.mills / 1000


def test_pages_without_fields_under_either_name_stop_the_spending(study, x, ann, bob, monkeypatch):
    posts = fill(x, ann, 400) + fill(x, bob, 400)
    with monkeypatch.context() as patch:
        patch.setattr(x, "_fields", lambda request: ({"id", "text"}, False))
        study.collect()
    assert (x.sold.total(), study.rows("FROM raw_coverage")) == (200, [])
    assert study.warning("without the fields")
    study.collect()
    assert (study.post_ids(), study.warnings) == (ids(posts), [])


def test_a_page_with_no_readable_post_is_not_covered(study, x, ann):
    for post in fill(x, ann, 300):
        del post["text"]
    study.collect()
    assert (x.sold.total(), study.covered("ann")) == (100, [])
    assert study.warning("no post on a page could be read")


def test_an_unavailable_second_handle_is_asked_for_again(study, x, bob):
    post, bob.state = x.post(bob, ago(1)), "unavailable"
    study.roster("ann bob")
    study.collect()
    assert study.warning("bob: unavailable")
    bob.state = "open"
    study.collect()
    assert study.post_ids() == [post["id"]]


def test_a_page_that_x_failed_to_fill_in_is_asked_for_again(study, x, ann, bob):
    study.roster("ann")
    x.post(ann, ago(1), quoted=x.post(bob, ago(2)))
    x.partial_pages = 1
    study.collect()
    assert (kinds(study), study.warnings) == ([("quote", "2")], [])


def test_a_page_that_stays_partial_is_reported_and_bought_three_times_at_most(study, x, ann, bob):
    study.roster("ann")
    x.post(ann, ago(1), quoted=x.post(bob, ago(2)))
    x.partial_pages = 99
    for _ in range(4):
        study.collect()
        assert "1 post of ann" in study.warning("may lack")
    assert x.sold.total() == 3


def test_a_refusal_gives_the_reason_and_not_the_address(study, x):
    x.fail("/users/by", invalid("The `usernames` value is not valid"))
    with pytest.raises(HazardrankError, match="`usernames` value is not valid") as raised:
        study.collect()
    assert "api_url" not in str(raised.value)
