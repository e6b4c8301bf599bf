from datetime import datetime

import pytest

from tests.live.fake_server import Reply
from tests.live.studies import LiveStudy, ago, fill, ids


@pytest.fixture
def ann(sky):
    return sky.add_user("did:plc:ann", "ann.example.org")


@pytest.fixture
def bob(sky):
    return sky.add_user("did:plc:bob", "bob.example.org")


@pytest.fixture
def study(tmp_path, sky, ann, bob, warehouse):
    made = LiveStudy(tmp_path, sky, warehouse)
    made.roster(ann.handle, bob.handle)
    return made


def test_posts_and_follows_become_the_same_records_with_no_key_and_no_bill(
    study, sky, ann, bob, monkeypatch
):
    monkeypatch.setenv("X_BEARER_TOKEN", "meant-for-x-alone")
    source = sky.post(bob, ago(9), "café", mentions=[ann])
    sky.repost(ann, ago(8), source)
    sky.post(ann, ago(7), quote=source)
    sky.post(ann, ago(6), "", reply=source)
    ann.follows = [bob.id, *(f"did:plc:other{i}" for i in range(230))]
    study.collect(follows=True)
    assert study.rows(
        "SELECT author, time, refs[1].kind, refs[1].account_id FROM raw_posts ORDER BY time"
    ) == [
        (bob.handle, ago(9), "mention", ann.id),
        (ann.handle, ago(8), "retweet", bob.id),
        (ann.handle, ago(7), "quote", bob.id),
        (ann.handle, ago(6), "reply", bob.id),
    ]
    assert study.rows("SELECT follower_id, followed_id FROM raw_follows") == [(ann.id, bob.id)]
    assert not any("Authorization" in request.headers for request in sky.requests)
    assert (study.db.count("live_charges"), study.announced, study.warnings) == (0, [], [])


def test_old_reposts_pins_and_filtered_pages_do_not_end_the_paging(study, sky, ann):
    ancient = sky.post(sky.add_user("did:plc:out", "out.example.org"), datetime(2023, 5, 1))
    ann.pinned = sky.post(ann, datetime(2023, 6, 1))
    fill(sky, ann, 150, newest=60, oldest=200)
    wanted = fill(sky, ann, 30, newest=30, oldest=40)
    sky.hidden = set(ids(fill(sky, ann, 100, newest=20, oldest=25)))
    sky.repost(ann, ago(15), ancient)
    wanted += fill(sky, ann, 99, newest=1, oldest=10)
    study.period(ago(50))
    study.collect()
    assert set(ids(wanted)) < set(study.post_ids())
    assert ann.pinned["uri"] not in study.post_ids()
    assert len(sky.asked("getAuthorFeed")) == 3 + 1


def test_a_second_run_reads_one_page_and_finds_a_post_that_was_listed_late(study, sky, ann):
    posts = fill(sky, ann, 250)
    study.collect()
    sky.requests.clear()
    posts.append(sky.post(ann, ago(hours=3), indexed=ago()))
    study.collect()
    assert study.post_ids() == ids(posts)
    assert study.db.count("live_posts") == len(posts)
    assert len(sky.asked("getAuthorFeed")) == 1 + 1


@pytest.mark.parametrize("cursor_age", [0, 1])
@pytest.mark.parametrize("end", [None, ago(45)])
def test_a_stopped_feed_is_resumed_and_a_lapsed_cursor_is_not_its_end(
    study, sky, ann, cursor_age, end
):
    posts = fill(sky, ann, 450)
    study.period(None, end)
    sky.fail("getAuthorFeed", Reply(429, {}, {"Retry-After": 9999}), after=3)
    study.collect()
    assert 0 < len(study.post_ids()) < len(posts)
    sky.cursor_age = cursor_age
    study.collect()
    assert (study.post_ids(), study.warnings) == (ids(posts), [])


def test_a_did_on_the_roster_outranks_its_handle(study, sky, ann, bob):
    post = sky.post(bob, ago(1))
    study.roster(f"{ann.handle},{bob.id}")
    study.collect()
    assert study.post_ids() == [post["uri"]]


def test_profiles_go_in_batches_and_one_left_out_silently_is_reported(study, sky):
    users = [sky.add_user(f"did:plc:u{i}", f"u{i}.example.org") for i in range(26)]
    study.roster("nobody.example.org", *(user.handle for user in users))
    study.collect()
    assert [len(request.query["actors"]) for request in sky.asked("getProfiles")] == [25, 2]
    assert study.warning("nobody.example.org: not found on Bluesky")


@pytest.mark.parametrize(
    ("state", "reason"), [("AccountTakedown", "suspended"), ("AccountDeactivated", "deactivated")]
)
def test_an_account_that_goes_midway_is_reported(study, sky, ann, bob, state, reason):
    post = sky.post(bob, ago(1))
    sky.fail("getAuthorFeed", lambda request: setattr(ann, "state", state))
    study.collect()
    assert study.post_ids() == [post["uri"]]
    assert study.warning(f"{ann.handle}: {reason}")


@pytest.mark.parametrize("handle", ["annie.example.org", "handle.invalid"])
def test_an_account_is_pinned_by_its_did(study, sky, ann, handle):
    study.collect()
    sky.post(sky.add_user("did:plc:stranger", ann.handle), ago(hours=1))
    ann.handle = handle
    post = sky.post(ann, ago(hours=1))
    study.collect()
    assert study.post_ids() == [post["uri"]]
    assert study.rows("FROM raw_aliases WHERE alias = 'handle.invalid'") == []
