"""Timeouts, rate limits and outages."""

import pickle
import time

import pytest

from hazardrank.base.errors import HazardrankError, TemporaryError
from tests.live.fake_server import FakeServer, Reply
from tests.live.fake_x import problem
from tests.live.studies import ago, fill, ids

BUSY = {"title": "Too Many Requests"}
PASSING = {
    "500": Reply(500, b"<html>oops</html>"),
    "503 with a list": Reply(503, ["busy"]),
    "404 in an outage": Reply(404, b""),
    "429 without a reset": Reply(429, BUSY),
    "429 with a garbled reset": Reply(429, BUSY, {"x-rate-limit-reset": "soon"}),
    "429 with a past reset": Reply(429, BUSY, {"x-rate-limit-reset": 5}),
    "a login page": Reply(200, b"<html>sign in</html>"),
    "a cut body": Reply(200, {"data": []}, cut=True),
}


@pytest.mark.parametrize("reply", PASSING.values(), ids=PASSING)
def test_a_passing_fault_is_retried_after_growing_bounded_waits(study, x, ann, waits, reply):
    posts = fill(x, ann, 120)
    x.fail("/1/tweets", reply, times=4, after=1)
    study.collect(retries=4, first_wait_seconds=2, max_wait_seconds=10)
    assert waits == [2, 4, 8, 10]
    assert (study.post_ids(), study.warnings) == (ids(posts), [])


@pytest.mark.parametrize("reply", [Reply(delay=5), Reply(body=b" " * 100, drip=0.05)])
def test_a_silent_or_trickling_server_times_out(study, x, reply):
    x.fail("/users", reply)
    with pytest.raises(TemporaryError, match=r"no answer within 0\.3 s"):
        study.collect(timeout_seconds=0.3, retries=0)


@pytest.mark.parametrize(
    "reply",
    [
        Reply(503),
        Reply(200, {}),
        Reply(200, {"data": "none"}),
        Reply(200, {"errors": [{"title": "Internal Error"}], "meta": {"result_count": 0}}),
        Reply(200, {"meta": {"next_token": "again"}}),
        Reply(401, {"title": "Unauthorized"}),
        problem(400, "Invalid Request", "invalid-request"),
    ],
)
def test_one_failing_account_is_reported_and_not_taken_for_silent(study, x, ann, bob, reply):
    hers, his = fill(x, ann, 2), fill(x, bob, 2)
    x.fail("/1/tweets", reply, times=99)
    study.collect()
    assert study.post_ids() == ids(his)
    assert "for ann." in study.warning("Fetching posts failed")
    assert study.rows("SELECT account FROM raw_coverage") == [("bob",)]
    assert len(x.asked("/1/tweets")) <= 3
    x.heal()
    study.collect()
    assert study.post_ids() == ids(hers + his)


def test_a_rate_limit_is_awaited_by_the_servers_clock(study, x, waits):
    headers = {"x-rate-limit-remaining": 0, "x-rate-limit-reset": int(time.time()) + 600}
    x.fail("/1/tweets", Reply(429, BUSY, headers))
    study.collect()
    assert waits == [pytest.approx(600, abs=30)]
    assert any("rate limit" in line for line in study.announced)


def test_retry_after_is_obeyed(study, x, waits):
    x.fail("/1/tweets", Reply(503, {}, {"Retry-After": 70}))
    study.collect()
    assert waits == [pytest.approx(70, abs=5)]


def test_an_empty_window_is_awaited_without_meeting_a_429(study, x):
    x.limits["follows"], x.window_seconds = 1, 0.1
    study.collect(follows=True, retries=0)
    assert (len(x.asked("following")), study.warnings) == (2, [])


def test_a_limit_longer_than_the_longest_wait_stops_cleanly(study, x, ann, waits):
    fill(x, ann, 150)
    x.limits["timeline"] = 1
    study.collect(max_wait_seconds=60)
    assert (len(study.post_ids()), waits) == (100, [])
    assert study.warning("max_wait_seconds")


def test_an_outage_is_not_waited_out_for_each_account_and_is_worth_a_retry(study, x):
    users = [x.add_user(str(100 + i), f"user{i}") for i in range(20)]
    posts = [x.post(user, ago(1)) for user in users]
    study.roster(*(user.handle for user in users))
    x.fail("/tweets", Reply(503), times=999, after=2)
    with pytest.raises(TemporaryError, match="HTTP 503") as raised:
        study.collect()
    assert len(x.asked("/tweets")) == 2 + 3 * 3 + 8
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)
    x.heal()
    study.collect()
    assert study.post_ids() == ids(posts)
    assert x.mills == 20 * 10 + 20 * 5


def test_a_service_that_is_not_there_is_worth_a_retry_and_costs_nothing(study):
    with FakeServer() as closed:
        pass
    with pytest.raises(TemporaryError, match="no connection could be made"):
        study.collect(api_url=closed.url)
    assert study.spent() == 0


def test_a_key_revoked_midway_is_an_error_that_no_retry_fixes(study, x):
    x.fail("/tweets", Reply(401, {"title": "Unauthorized"}), times=99)
    with pytest.raises(HazardrankError, match="refused the token") as raised:
        study.collect()
    assert not isinstance(raised.value, TemporaryError)
