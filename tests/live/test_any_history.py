"""Whatever happens to a study, it holds every post of the periods that it calls covered."""

import random

import pytest

from tests.live.fake_server import Reply
from tests.live.studies import ago, ids, time_of


@pytest.mark.usefixtures("cap_of_320")
@pytest.mark.parametrize("seed", range(3))
def test_coverage_is_true_after_any_mix_of_stops_bursts_and_new_periods(
    study, x, ann, days_pass, seed
):
    chance, today = random.Random(seed), 0

    def burst(newest, oldest):
        # Whole hours, so that posts share their second with each other.
        hours = [
            chance.randint(newest * 24, oldest * 24) for _ in range(chance.choice([0, 40, 400]))
        ]
        for age in sorted(hours, reverse=True):
            x.post(ann, ago(hours=age))

    burst(1, 30)
    for _ in range(6):
        start, end = chance.choice([None, ago(20), ago(10)]), chance.choice([None, None, ago(5)])
        study.period(start, end)
        x.token_age += chance.random() < 0.3
        x.empty_page_first = chance.random() < 0.3
        x.fail(chance.choice(["/1/", "search"]), Reply(402), after=chance.randrange(5))
        study.collect(archive_search=chance.random() < 0.5)
        x.heal()
        held = set(study.post_ids())
        for since, until in study.covered("ann"):
            times = {p["id"]: time_of(p) for p in ann.posts}
            assert {post for post, time in times.items() if since < time < until} <= held
        if chance.random() < 0.5:
            days_pass(10)
            today -= 10
            burst(today + 1, today + 9)

    study.period()
    study.collect(archive_search=True)
    assert study.post_ids() == ids(ann.posts)
    assert study.db.count("live_posts") == len(ann.posts)
    assert "missing" not in str(study.warnings)
