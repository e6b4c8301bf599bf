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


def test_a_feed_that_loses_its_cursor_is_covered_to_its_oldest_post_and_asked_for_again(
    study, sky, ann
):
    posts = fill(sky, ann, 500)
    sky.cursor_lost_after = 100
    study.collect()
    assert study.post_ids() == ids(posts[400:])
    assert study.covered(ann.handle)[0][0] == datetime.fromisoformat(posts[400]["indexedAt"][:19])
    assert ann.handle in study.warning("ended early")
    sky.cursor_lost_after = None
    study.collect()
    assert (study.post_ids(), study.warnings) == (ids(posts), [])


def test_a_cursor_lost_among_new_posts_leaves_a_gap(study, sky, ann, days_pass):
    posts = fill(sky, ann, 610)
    study.collect()
    days_pass(10)
    posts += fill(sky, ann, 115, newest=-9, oldest=-1)
    sky.cursor_lost_after = 100
    study.collect()
    assert len(study.covered(ann.handle)) == 2
    sky.cursor_lost_after = None
    study.collect()
    assert (study.post_ids(), study.warnings) == (ids(posts), [])


def test_reposts_and_a_few_hidden_posts_are_no_shortfall(study, sky, ann, bob):
    sky.hidden = set(ids(fill(sky, ann, 50)[:5]))
    for post in fill(sky, bob, 40):
        sky.repost(ann, ago(0.5), post)
    study.collect()
    assert study.warnings == []


def test_an_imported_post_is_left_out_and_counted_once(study, sky, ann):
    sky.post(ann, datetime(2011, 5, 1), indexed=ago(3))
    # Indexed before the date on the profile, so it is that date which is wrong.
    kept = [sky.post(ann, datetime(2022, 12, 1)), sky.post(ann, ago(-0.4), indexed=ago(2))]
    study.collect()
    study.collect()
    assert study.post_ids() == ids(kept)
    assert study.rows("SELECT max(time) FROM raw_posts") == [(ago(2),)]
    assert study.warning("1 post dated before")


@pytest.mark.parametrize("above", [1, 100])
def test_a_repost_that_was_indexed_late_is_no_later_than_the_item_above_it(
    study, sky, ann, bob, above
):
    sky.repost(ann, ago(20), sky.post(bob, ago(21)), indexed=ago(1))
    fill(sky, ann, above, newest=5, oldest=19)
    study.collect()
    assert study.rows("SELECT time FROM raw_posts WHERE text LIKE 'RT%'") == [(ago(19),)]


def test_an_absence_from_a_batch_is_explained_and_only_a_vacant_handle_is_given_up(study, sky, bob):
    second = sky.add_user("did:plc:two", "two.example.org")
    posts = [sky.post(bob, ago(2)), sky.post(second, ago(1))]
    second.state, sky.overlooked = "AccountDeactivated", {bob.handle}
    study.roster(f"ann.example.org {second.handle}", bob.handle)
    study.collect()
    assert study.post_ids() == ids(posts[:1])
    assert study.warning(f"{second.handle}: deactivated")
    second.state, sky.overlooked = "open", {second.handle}
    sky.fail("getProfile", lambda r: Reply(503) if r.get("actor") else None, times=99)
    study.collect()
    assert study.warning(f"{second.handle}: absent for no stated reason")
    sky.heal()
    study.collect()
    assert (study.post_ids(), study.warnings) == (ids(posts), [])


@pytest.mark.parametrize("handle", ["annie.example.org", "handle.invalid"])
def test_an_account_is_pinned_by_its_did(study, sky, ann, handle):
    study.collect()
    sky.post(sky.add_user("did:plc:stranger", ann.handle), ago(hours=1))
    ann.handle = handle
    post = sky.post(ann, ago(hours=1))
    study.collect()
    assert study.post_ids() == [post["uri"]]
    assert study.rows("FROM raw_aliases WHERE alias = 'handle.invalid'") == []
