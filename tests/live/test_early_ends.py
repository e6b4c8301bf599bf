"""Lists that lose their cursor, and profiles that count more than any list holds."""

import pytest

from hazardrank.live.handover import collection_for
from hazardrank.live.timelines import Timeline
from hazardrank.warehouse import queries
from tests.live.fake_server import Reply
from tests.live.studies import LiveStudy, ago, fill, ids

pytestmark = pytest.mark.slow

NOTHING = Reply(200, {"meta": {"result_count": 0}})


@pytest.fixture
def cy(sky):
    return sky.add_user("did:plc:cy", "cy.example.org")


@pytest.fixture
def di(sky):
    return sky.add_user("did:plc:di", "di.example.org")


@pytest.fixture
def on_bluesky(tmp_path, sky, cy, di, warehouse):
    made = LiveStudy(tmp_path, sky, warehouse)
    made.roster(cy.handle, di.handle)
    return made


def outsiders(number, prefix=""):
    return [f"{prefix}{100 + i}" for i in range(number)]


def edges(study):
    return study.rows("SELECT follower_id, followed_id FROM raw_follows ORDER BY ALL")


def repost_many(sky, user, number):
    stranger = sky.add_user("did:plc:out", "out.example.org")
    for place, post in enumerate(fill(sky, stranger, number, newest=60, oldest=70)):
        sky.repost(user, ago(5, hours=place), post)


def pages_of_next_run(study, user, where="getAuthorFeed"):
    study.fake.requests.clear()
    study.collect()
    return sum(request.get("actor") == user.id for request in study.fake.asked(where))


@pytest.mark.parametrize(("total", "held"), [(1500, 1000), (1050, 1000), (8, 0)])
def test_a_short_list_on_x_is_reported_priced_and_asked_for_again(study, x, ann, total, held):
    ann.follows, x.lost_follow_tokens = [*outsiders(total - 1), "2"], bool(held)
    x.fail("/1/following", NOTHING, times=int(not held))
    study.collect(follows=True)
    assert f"ann ({held:,} of {total:,})" in study.warning("follow lists from X ended early")
    assert collection_for(study.db, study.context()).estimate().follows == total
    study.collect()
    assert (edges(study), study.warnings) == ([("1", "2")], [])
    x.requests.clear()
    study.collect()
    assert x.asked("following") == []


def test_a_short_list_is_bought_three_times_at_most_and_the_longest_is_used(study, x, ann):
    ann.follows, x.lost_follow_tokens = [*outsiders(800), "2", *outsiders(699, "9")], 99
    for _ in range(5):
        study.collect(follows=True)
        assert edges(study) == [("1", "2")]
        assert "follows_refresh_days" in study.warning("ended early")
    assert len(x.asked("/1/following")) == 3


def test_asking_again_for_a_list_keeps_to_the_budget_and_comes_after_the_posts(study, x, ann):
    ann.follows, x.lost_follow_tokens = ["2", *outsiders(1499)], 1
    study.collect(follows=True, budget=16)
    post = x.post(ann, ago(-0.001))
    study.collect()
    assert x.mills / 1000 == study.spent() <= 16
    assert (edges(study), study.post_ids()) == ([("1", "2")], [post["id"]])
    assert study.warning("ended early") and study.warning("used up")


def test_a_short_list_does_not_replace_a_whole_one(study, x, ann, days_pass):
    ann.follows = [*outsiders(1499), "2"]
    study.collect(follows=True, follows_refresh_days=7)
    days_pass(7)
    x.lost_follow_tokens = 1
    study.collect()
    assert edges(study) == [("1", "2")] and study.warning("ended early")


def test_a_count_of_follows_that_is_a_little_high_costs_nothing(study, x, ann):
    ann.follows, ann.phantom_follows = outsiders(950), 50
    study.collect(follows=True)
    study.collect()
    assert (len(x.asked("/1/following")), study.warnings) == (1, [])


def test_two_lists_that_agree_are_trusted_and_so_is_the_next_refresh(study, x, ann, days_pass):
    ann.follows, ann.phantom_follows = outsiders(300), 200
    study.collect(follows=True, follows_refresh_days=7)
    assert study.warning("ended early")
    for days, bought in [(0, 600), (0, 600), (7, 900), (0, 900)]:
        days_pass(days)
        study.collect()
        assert (study.db.count("live_follows"), study.warnings) == (bought, [])


@pytest.mark.parametrize("filtered", [False, True])
def test_a_list_on_bluesky_that_loses_its_cursor_twice_is_not_trusted(
    on_bluesky, sky, cy, di, filtered
):
    cy.follows, sky.cursor_lost_after = [di.id, *outsiders(499, "did:plc:o")], 100
    sky.hidden = set(cy.follows[1::25] * filtered)
    for _ in range(2):
        on_bluesky.collect(follows=True)
        assert cy.handle in on_bluesky.warning("follow lists from Bluesky ended early")
    sky.cursor_lost_after = None
    on_bluesky.collect()
    assert (edges(on_bluesky), on_bluesky.warnings) == ([(cy.id, di.id)], [])


def test_a_full_page_of_reposts_with_no_cursor_is_not_the_end(on_bluesky, sky, cy):
    fill(sky, cy, 10, newest=1, oldest=2)
    repost_many(sky, cy, 500)
    sky.cursor_lost_after = 100
    on_bluesky.collect()
    assert on_bluesky.covered(cy.handle)[0][0] == ago(5, hours=89)
    assert cy.handle in on_bluesky.warning("ended early")
    sky.cursor_lost_after = None
    on_bluesky.collect()
    assert (len(on_bluesky.post_ids()), on_bluesky.warnings) == (510, [])


def test_a_feed_that_truly_ends_on_a_full_page_is_trusted_the_second_time(on_bluesky, sky, cy):
    repost_many(sky, cy, 100)
    on_bluesky.collect()
    on_bluesky.collect()
    assert (on_bluesky.covered(cy.handle)[0][0].year, on_bluesky.warnings) == (2006, [])


@pytest.mark.parametrize("filtered", [False, True])
def test_a_feed_that_always_loses_its_cursor_stays_a_gap_and_is_tried_once_a_week(
    on_bluesky, sky, cy, days_pass, filtered
):
    posts, sky.cursor_lost_after = fill(sky, cy, 500), 300
    sky.hidden = set(ids(posts[::25] * filtered))
    assert [pages_of_next_run(on_bluesky, cy) for _ in range(5)] == [3, 1 + 4, 1 + 3, 1, 1]
    assert on_bluesky.covered(cy.handle)[0][0] > ago(40) and on_bluesky.warning("ended early")
    sky.cursor_lost_after = None
    days_pass(7)
    on_bluesky.collect()
    assert (set(on_bluesky.post_ids()), on_bluesky.warnings) == (set(ids(posts)) - sky.hidden, [])


@pytest.mark.parametrize(("posts", "ends_in_empty_page"), [(1, False), (200, False), (130, True)])
def test_a_count_of_posts_that_is_inflated_for_good_yields_to_walks_that_agree(
    on_bluesky, sky, cy, posts, ends_in_empty_page
):
    fill(sky, cy, posts)
    cy.phantom_posts, sky.ends_in_empty_page = 105, ends_in_empty_page
    on_bluesky.collect()
    assert on_bluesky.warning("ended early")
    sky.post(cy, ago(hours=1))
    for _ in range(2):
        on_bluesky.collect()
        assert (on_bluesky.covered(cy.handle)[0][0].year, on_bluesky.warnings) == (2006, [])
    assert pages_of_next_run(on_bluesky, cy) == 1


def test_an_empty_feed_is_trusted_once_it_has_been_empty_for_a_day(on_bluesky, cy, days_pass):
    on_bluesky.collect()
    cy.phantom_posts = 105
    for days, is_doubted in [(2, True), (0, True), (1, False), (0, False), (5, False)]:
        days_pass(days)
        on_bluesky.collect()
        assert bool(on_bluesky.warnings) == is_doubted


def migrate_from_version_2(study):
    for column in ("shortfall", "doubtful"):
        study.rows(f"ALTER TABLE live_follow_lists DROP COLUMN {column}")
    with study.db.transaction():
        study.rows(queries.text("migrations/003/live"))


def test_a_short_list_that_an_earlier_version_trusted_is_asked_for_again(study, x, ann, bob):
    ann.follows, bob.follows, x.lost_follow_tokens = [*outsiders(1499), "2"], ["1"], 1
    study.collect(follows=True)
    migrate_from_version_2(study)
    judged = study.rows("SELECT user_id, shortfall, doubtful FROM live_follow_lists ORDER BY 1")
    assert judged == [("1", 500, True), ("2", 0, False)]
    study.collect()
    assert (edges(study), len(x.asked("/2/following"))) == ([("1", "2"), ("2", "1")], 1)


def test_an_old_list_is_not_judged_by_a_later_profile(study, ann, days_pass):
    study.collect(follows=True)
    days_pass(1)
    ann.follows = outsiders(100)
    study.collect()
    migrate_from_version_2(study)
    assert study.rows("SELECT DISTINCT shortfall, doubtful FROM live_follow_lists") == [(0, False)]


@pytest.mark.parametrize("version", [1, 2])
def test_a_full_page_that_an_earlier_version_took_for_the_end_leaves_a_gap(
    on_bluesky, sky, cy, di, version, monkeypatch
):
    sky.post(cy, ago(1), "cut within an emoji \ud83d")
    repost_many(sky, cy, 300)
    fill(sky, di, 99)
    cy.follows, sky.cursor_lost_after = outsiders(500, "did:plc:o"), 100
    close = Timeline._close
    with monkeypatch.context() as patch:
        patch.setattr(Timeline, "_close", lambda self, walk, doubted: close(self, walk, False))
        on_bluesky.collect(follows=True)
    if version == 1:
        on_bluesky.rows("UPDATE live_walks SET reached = NULL")
    migrate_from_version_2(on_bluesky)
    doubted = on_bluesky.rows("SELECT user_id, since FROM live_walks WHERE state = 'doubtful'")
    assert doubted == [(cy.id, ago(5, hours=98))]
    assert on_bluesky.rows("SELECT shortfall FROM live_follow_lists WHERE doubtful") == [(400,)]
    sky.cursor_lost_after = None
    on_bluesky.collect()
    assert (len(on_bluesky.post_ids()), on_bluesky.warnings) == (400, [])
