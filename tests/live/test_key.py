"""Where the key comes from, and where it must not go."""

import logging
import traceback

import pytest

from hazardrank.base.errors import HazardrankError, InputError
from tests.live.fake_server import Reply
from tests.live.fake_x import KEY, FakeX
from tests.live.studies import ago


def in_full(raised):
    return "".join(traceback.format_exception(raised.value))


def test_the_key_can_come_from_another_variable_or_a_secret_block(study, x, monkeypatch):
    monkeypatch.setenv("X_BEARER_TOKEN", "wrong")
    monkeypatch.setenv("MY_KEY", f" {KEY}\n")
    study.collect(key_env="MY_KEY")
    study.secrets["x-key"] = KEY
    study.collect(key_env=None, key_block="x-key")
    assert {request.headers["Authorization"] for request in x.requests} == {f"Bearer {KEY}"}


@pytest.mark.parametrize(
    ("settings", "place"),
    [({"key_env": "UNSET_KEY"}, "variable UNSET_KEY"), ({"key_block": "b"}, 'Secret block "b"')],
)
def test_a_missing_key_names_its_place(study, settings, place):
    with pytest.raises(HazardrankError, match=f"{place} holds none"):
        study.collect(**settings)


@pytest.mark.parametrize("key", [f"{KEY}x", f"{KEY}\nx", f'"{KEY}"', f"{KEY}é"])
def test_a_bad_key_is_refused_without_being_quoted(study, monkeypatch, key):
    monkeypatch.setenv("X_BEARER_TOKEN", key)
    with pytest.raises(HazardrankError, match="X_BEARER_TOKEN") as raised:
        study.collect()
    assert KEY not in in_full(raised)


def test_the_key_reaches_no_log_message_or_table_even_if_it_is_echoed(study, x, ann, caplog):
    x.post(ann, ago(1), f"echo {KEY}")
    x.fail("/2/tweets", Reply(500, {"detail": f"bad Bearer {KEY}"}, {"X-Echo": KEY}), times=99)
    with caplog.at_level(logging.DEBUG):
        study.collect()
    assert "Making API request" in caplog.text
    tables = [study.rows(f"FROM {table}") for (table,) in study.rows("SHOW TABLES")]
    assert KEY not in str([caplog.text, study.announced, study.logged, study.warnings, tables])
    assert study.warning("bad Bearer [key]")


def test_the_key_follows_no_redirect_and_passes_no_proxy(study, x, monkeypatch):
    with FakeX() as other:
        monkeypatch.setenv("http_proxy", other.url)
        monkeypatch.setenv("no_proxy", "")
        x.fail("/1/tweets", Reply(302, {}, {"Location": f"{other.url}/2/users"}), times=99)
        study.collect()
    assert other.requests == []


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"api_url": "http://api.example.org"}, "unencrypted"),
        ({"api_url": "http://127.0.0.1.example.org"}, "unencrypted"),
        ({"api_url": f"https://me:{KEY}@api.example.org"}, "no user, password"),
        ({"api_url": "api.example.org"}, "such as"),
        ({"key_env": KEY}, "never the key"),
        ({"key_block": KEY}, "never the key"),
        ({"bearer_token": KEY}, "unknown key"),
        ({"budget": None}, "a budget is required"),
        ({"source": "bluesky", "archive_search": True}, "archive_search is for X"),
    ],
)
def test_unsafe_settings_are_refused_when_the_study_is_read(study, settings, words):
    with pytest.raises(InputError, match=words) as raised:
        study.context(**settings)
    assert KEY not in str(raised.value)
