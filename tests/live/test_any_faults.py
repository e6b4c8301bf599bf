"""Under any faults and kills, coverage and budget hold, and fault-free runs fill every gap."""

import random
from contextlib import suppress
from datetime import datetime

import pytest

from hazardrank.base.errors import TemporaryError
from hazardrank.live import store
from hazardrank.live.transport import Transport
from hazardrank.warehouse.connect import in_memory
from tests.helpers import first_of
from tests.live.fake_server import Reply
from tests.live.studies import LiveStudy, ago, time_of

pytestmark = pytest.mark.slow

POSTS = "SELECT post_id, author, time, text, refs FROM raw_posts ORDER BY ALL"


class Killed(BaseException):
    """Stands for SIGKILL, which test_kills.py really sends: nothing catches it."""


@pytest.fixture(autouse=True)
def exact_counts(monkeypatch):
    """The fakes' profiles count exactly. Real ones do not, so there a loss of a few goes unseen."""
    monkeypatch.setattr("hazardrank.live.shortfall._FEW_POSTS", 0)
    monkeypatch.setattr("hazardrank.live.shortfall._SMALL_SHARE", 0)


def collect_and_maybe_die(study, chance, **settings):
    """It may die when an answer has been paid for, or halfway through storing one."""
    owner, name = chance.choice([(Transport, "_accept"), (store, "save_walk")])
    real, calls = getattr(owner, name), iter(range(chance.choice([1, 2, 4, 999])))

    def or_die(*arguments):
        if next(calls, None) is None:
            raise Killed
        return real(*arguments)

    with pytest.MonkeyPatch.context() as patch, suppress(Killed, TemporaryError):
        patch.setattr(owner, name, or_die)
        study.collect(**settings)


def assert_covered_posts_are_held_once(study, times_by_user):
    held = [post for (post,) in study.rows("SELECT post_id FROM live_posts")]
    assert len(held) == len(set(held))
    for user, since, until in study.rows("SELECT user_id, since, until FROM live_walks"):
        times = times_by_user[user]
        assert {post for post, time in times.items() if since < time < until} <= set(held)


def assert_healing_gives_the_clean_result(study, **settings):
    study.fake.heal()
    study.collect(**settings)
    healed, warnings = study.rows(POSTS), study.warnings
    study.db = in_memory()
    study.collect()
    assert (healed, warnings) == (study.rows(POSTS), study.warnings)


@pytest.mark.usefixtures("cap_of_320")
@pytest.mark.parametrize("seed", first_of(2, [0, 6, 14, 22, 25]))
def test_on_x(study, x, ann, bob, days_pass, seed):
    chance, source = random.Random(seed), x.post(x.add_user("9", "out"), ago(99))
    times = {ann.id: {}, bob.id: {}}

    def write(user, today, number):
        for hours in sorted(chance.choices(range(1, 230), k=number), reverse=True):
            links = {"quoted": source} if hours % 5 == 0 else {}
            post = x.post(user, ago(-today, hours=hours), **links)
            times[user.id][post["id"]] = time_of(post)

    budget, x.partial_pages = 0, chance.randrange(3)
    faults = [Reply(402), Reply(503), Reply(200, {"meta": {"result_count": 0}}), Reply(cut=True)]
    for today in range(0, 40, 10):
        for user in (ann, bob):
            write(user, today, chance.choice([0, 0, 40, 150] if today else [40, 250, 450]))
        budget += chance.choice([0.5, 2, 6])
        x.heal()
        x.fail("tweets", chance.choice(faults), chance.choice([0, 1, 99]), chance.randrange(4))
        x.lost_tokens, x.search_is_empty = chance.randrange(2), chance.random() < 0.4
        x.old_names = chance.choice(["honoured", "honoured", "ignored", "refused"])
        x.token_age += chance.random() < 0.3
        x.lost_answers = (seed + today) % 3
        bob.state = chance.choice(["open", "open", "open", "unavailable"])
        collect_and_maybe_die(study, chance, budget=budget, archive_search=True)
        assert_covered_posts_are_held_once(study, times)
        assert x.mills / 1000 <= study.spent() <= budget
        days_pass(10)
    x.old_names, x.search_is_empty, bob.state = "honoured", False, "open"
    x.lost_tokens = x.partial_pages = x.lost_answers = 0
    assert_healing_gives_the_clean_result(study, budget=1000)


@pytest.mark.parametrize("seed", first_of(2, range(4)))
def test_on_bluesky(tmp_path, sky, warehouse, days_pass, seed):
    chance, study = random.Random(seed), LiveStudy(tmp_path, sky, warehouse)
    users = [sky.add_user(f"did:plc:{name}", f"{name}.example.org") for name in ("ann", "bob")]
    study.roster(*(user.handle for user in users))
    sky.post(users[0], datetime(2011, 1, 1), indexed=ago(40))
    times = {user.id: {} for user in users}
    for today in range(0, 40, 10):
        for user in users:
            for hours in chance.choices(range(1, 230), k=chance.choice([0, 30, 150])):
                time = ago(-today, hours=hours)
                times[user.id][sky.post(user, time)["uri"]] = time
        sky.heal()
        sky.fail("getAuthorFeed", Reply(503), chance.choice([0, 99]), chance.randrange(4))
        sky.cursor_lost_after = chance.choice([None, 100, 200])
        sky.cursor_age += chance.random() < 0.3
        sky.overlooked = {users[1].handle} if chance.random() < 0.3 else set()
        collect_and_maybe_die(study, chance)
        assert_covered_posts_are_held_once(study, times)
        days_pass(10)
    sky.cursor_lost_after = None
    assert_healing_gives_the_clean_result(study)
