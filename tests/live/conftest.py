import time
from dataclasses import replace
from datetime import datetime, timedelta
from types import SimpleNamespace

import pytest

from hazardrank.live import service, transport
from hazardrank.live.x import PLATFORM
from tests.live.fake_bluesky import FakeBluesky
from tests.live.fake_x import KEY, FakeX
from tests.live.studies import LiveStudy


@pytest.fixture
def x(monkeypatch):
    monkeypatch.setenv("X_BEARER_TOKEN", KEY)
    monkeypatch.setattr("hazardrank.live.x.SEARCH_SPACING_SECONDS", 0)
    with FakeX() as fake:
        fake.search_spacing = 0
        yield fake


@pytest.fixture
def cap_of_320(x, monkeypatch):
    """Timelines a tenth as deep as X's, for speed."""
    x.depth = 320
    monkeypatch.setattr("hazardrank.live.x.PLATFORM", replace(PLATFORM, depth=320))


@pytest.fixture
def ann(x):
    return x.add_user("1", "Ann")


@pytest.fixture
def bob(x):
    return x.add_user("2", "Bob")


@pytest.fixture
def study(tmp_path, x, ann, bob, warehouse):
    """A study of ann and bob on the fake X, with no dates and no follow lists."""
    made = LiveStudy(tmp_path, x, warehouse)
    made.roster("ann", "bob")
    return made


@pytest.fixture
def sky():
    with FakeBluesky() as fake:
        yield fake


@pytest.fixture
def waits(monkeypatch):
    """The seconds of each wait between requests. They pass at once."""
    waited = []
    clock = SimpleNamespace(
        sleep=waited.append, time=time.time, monotonic=lambda: time.monotonic() + sum(waited)
    )
    monkeypatch.setattr(transport, "time", clock)
    return waited


@pytest.fixture
def days_pass(monkeypatch):
    """Call it to move the collector's date forward."""

    class Calendar(datetime):
        ahead = timedelta(0)

        @classmethod
        def now(cls, zone):
            return datetime.now(zone) + cls.ahead

    def move(days):
        Calendar.ahead += timedelta(days)

    monkeypatch.setattr(service, "datetime", Calendar)
    return move
