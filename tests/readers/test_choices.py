"""Where several columns could give a post's id, author or time, their values decide."""

from datetime import timedelta
from zoneinfo import ZoneInfo

import pytest

from hazardrank.base.errors import InputError
from tests.readers.samples import LINK, TA, UA, URI, A
from tests.readers.saved import NOON, as_csv, id_at


def one(saved, **cells):
    (post,) = saved.posts(as_csv([[*cells, "text"], [*cells.values(), "Hm"]])).records
    return post


def times(saved, true_times, write):
    rows = ([id_at(time), "ann", write(time), "Hm"] for time in true_times)
    found = saved.posts(as_csv([["id", "author", "time", "text"], *rows]))
    return [post.time for post in found.records], found.warnings


@pytest.mark.parametrize("written", ["1", "1.23E+18"])
def test_the_id_in_a_link_goes_before_a_row_number_or_a_rounded_id(saved, written):
    assert one(saved, id=written, author="ann", time=TA, url=LINK).id == A


def test_a_link_to_someone_elses_post_gives_no_id(saved):
    assert one(saved, username="bo", time=TA, url=LINK).id_is_derived


@pytest.mark.parametrize("name", ["Ann Lee", "Annie"])
def test_the_handle_in_a_link_goes_before_a_display_name(saved, name):
    post = one(saved, user=name, time=TA, link=LINK)
    assert (post.author, post.author_name) == ("ann", name)


def test_an_id_goes_before_a_display_name_and_a_name_alone_is_refused(saved):
    post = one(saved, user_name="Ann Lee", user_id="7", time=TA)
    assert (post.author, post.author_id, post.author_name) == (None, "7", "Ann Lee")
    with pytest.raises(InputError, match="'author' holds display names"):
        one(saved, author="Ann Lee", time=TA)


def test_a_posts_own_key_is_no_accounts_did(saved):
    assert one(saved, did="a", uri=URI, handle="ann.example", time=TA).author_id == "did:plc:ann"


def test_unix_time_goes_before_local_time_but_the_time_of_collecting_does_not(saved):
    assert one(saved, user="ann", created_at="2020-03-14 14:00:05", time=UA).time == NOON
    assert one(saved, user="ann", created_at="2020-03-14", timestamp=UA).time == NOON
    assert one(saved, user="ann", created_at=TA[:-1], timestamp=UA + 4000).time == NOON


@pytest.mark.parametrize(
    ("write", "remark"),
    [
        (lambda time: f"{time.astimezone(ZoneInfo('Europe/Rome')):%F %T}", "+2 hours, +1 hour"),
        (lambda time: f"{time:%F %I:%M:%S}", "-12 hours"),
        (lambda time: f"{time:%F}", "no time of day"),
        (lambda time: f"{time:%Y-%d-%m %T}" if time.day <= 12 else f"{time:%F %T}", "swapped"),
    ],
)
def test_ids_correct_times_row_by_row(saved, write, remark):
    true_times = [NOON + timedelta(days=5 * n, hours=5 * n) for n in range(12)]
    found, said = times(saved, true_times, write)
    assert (found, remark in said) == (true_times, True)


def test_ids_settle_the_order_of_day_and_month(saved):
    true_times = [NOON.replace(day=day) for day in (1, 2)]
    assert times(saved, true_times, lambda time: f"{time:%d/%m/%Y %T}") == (true_times, "")


def test_a_time_that_no_zone_explains_is_kept_and_reported(saved):
    true_times = [NOON + timedelta(hours=n) for n in range(10)]
    early = NOON - timedelta(days=3)
    found, said = times(saved, true_times, lambda time: early if time == NOON else time)
    assert (found[0], "line 2" in said, "in 1 row" in said) == (early, True, True)


def test_ids_that_only_count_up_correct_nothing(saved):
    rows = [[int(A) + n, "ann", NOON + timedelta(hours=n), "Hm"] for n in range(4)]
    found = saved.posts(as_csv([["id", "author", "time", "text"], *rows]))
    assert ([post.time for post in found.records], found.warnings) == ([r[2] for r in rows], "")


def test_a_hash_in_place_of_a_handle_leaves_the_post_to_its_account_id(saved):
    post = one(saved, user_screen_name="aGFz+b/c=", userid="aGFz+b/c=", time=TA)
    assert (post.author, post.author_id) == (None, "aGFz+b/c=")


def test_a_scraped_byline_is_not_the_text(saved):
    rows = [
        ["UserName", "Timestamp", "Text", "Embedded_text"],
        ["@ann", TA, "A\n@a\n·", "Hm"],
    ]
    assert saved.posts(as_csv(rows)).records[0].text == "Hm"
