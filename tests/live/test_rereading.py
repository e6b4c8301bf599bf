"""Stored pages are read again when the code changes, and false coverage of 0.1 is withdrawn."""

from datetime import datetime

import pytest

from hazardrank.live import x_pages
from hazardrank.live.pager import Pager
from hazardrank.live.timelines import Timeline
from tests.live.fake_server import Reply
from tests.live.studies import LiveStudy, ago, fill, ids


@pytest.fixture
def on_bluesky(tmp_path, sky, warehouse):
    made = LiveStudy(tmp_path, sky, warehouse)
    made.roster("ann.example.org")
    return made, sky.add_user("did:plc:ann", "ann.example.org")


def collect_as_released(study, **settings):
    """Trust every page and every end, and leave what a migrated warehouse would hold."""
    close = Timeline._close
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Timeline, "_falls_short", lambda *given: False)
        patch.setattr(Timeline, "_close", lambda self, walk, doubted: close(self, walk, False))
        patch.setattr(Pager, "_fault", lambda *given: None)
        study.collect(**settings)
    study.db.clear("live_facts", "live_flaws")
    study.rows("UPDATE live_pages SET schema_version = 1")


def test_pages_are_read_again_once_for_each_change_of_the_code(study, x, ann, bob, monkeypatch):
    x.post(ann, ago(1), "no", thread=[bob], replied_to=x.post(bob, ago(2)))
    study.collect()
    first = study.rows("FROM live_posts ORDER BY ALL")
    study.rows("UPDATE live_posts SET text = 'as older code read it'")
    study.collect()
    assert study.rows("FROM live_posts ORDER BY ALL") != first
    monkeypatch.setattr("hazardrank.base.code.checksum", lambda *given, **more: "changed")
    study.collect()
    assert study.rows("FROM live_posts ORDER BY ALL") == first
    assert set(x.sold.values()) == {1}


def test_the_checksum_covers_the_readers():
    from hazardrank.base import code

    files = code.used_by("hazardrank.live.rereading").files
    assert {"readers/formats/bluesky.py", "readers/formats/x_v2.py", "live/x_pages.py"} <= files


def test_a_feed_read_again_gives_the_same_posts_and_flaws(on_bluesky, sky):
    study, ann = on_bluesky
    ann.opted_out = True
    old = sky.post(ann, datetime(2011, 5, 1), indexed=ago(3))
    sky.repost(ann, ago(20), old, indexed=ago(1))
    fill(sky, ann, 100, newest=5, oldest=19)
    study.collect()
    tables = ("live_posts", "live_flaws", "raw_withheld", "raw_coverage")
    before = [study.rows(f"FROM {table} ORDER BY ALL") for table in tables]
    study.db.clear("live_facts", "live_posts", "live_flaws")
    sky.fail("getProfiles", Reply(429, {}, {"Retry-After": 9999}))
    study.collect()
    assert [study.rows(f"FROM {table} ORDER BY ALL") for table in tables] == before
    assert study.rows("SELECT opted_out FROM live_profiles") == [(True,)]


def test_a_feed_that_was_trusted_to_end_is_taken_up_again(on_bluesky, sky):
    study, ann = on_bluesky
    posts, sky.cursor_lost_after = fill(sky, ann, 310), 100
    collect_as_released(study)
    assert study.covered(ann.handle)[0][0].year == 2006
    sky.cursor_lost_after = None
    study.collect()
    assert (study.post_ids(), study.warnings) == (ids(posts), [])


@pytest.mark.usefixtures("cap_of_320")
@pytest.mark.parametrize("fault", ["short timeline", "empty search", "no fields"])
def test_what_x_was_trusted_to_lack_is_fetched_and_no_held_post_again(
    study, x, ann, fault, monkeypatch
):
    posts = fill(x, ann, 400 if fault == "empty search" else 250)
    x.search_is_empty = fault == "empty search"
    x.old_names = "ignored" if fault == "no fields" else "honoured"
    if fault == "short timeline":
        x.fail("/1/tweets", Reply(200, {"meta": {"result_count": 0}}), times=99, after=1)
    collect_as_released(study, archive_search=True)
    held = study.post_ids()
    assert len(held) < len(posts) and "ann" not in str(study.warnings)
    x.heal()
    x.search_is_empty = False
    x.sold.clear()
    study.collect()
    assert (study.post_ids(), study.warnings) == (ids(posts), [])
    assert len(x.sold.keys() & held) <= 1  # A search returns the post at its ceiling.


def test_a_partial_page_of_the_release_is_reported_and_not_bought_again(study, x, ann, monkeypatch):
    fill(x, ann, 3)
    x.partial_pages = 1
    with monkeypatch.context() as patch:
        patch.setattr(x_pages, "_FAILURES", set())
        collect_as_released(study)
    study.collect()
    assert study.warning("failed to fill in 3 posts") and set(x.sold.values()) == {1}


def test_a_handle_that_was_taken_for_vacant_without_proof_is_asked_for_again(on_bluesky, sky):
    study, ann = on_bluesky
    study.roster(f"{ann.handle} two.example.org")
    collect_as_released(study)
    post = sky.post(sky.add_user("did:plc:two", "two.example.org"), ago(1))
    study.collect()
    assert study.post_ids() == [post["uri"]]
