"""Find the key for X."""

import os
from collections.abc import Callable

from hazardrank.base.errors import HazardrankError
from hazardrank.study.settings.live import LiveSettings


def key_place(settings: LiveSettings) -> str:
    if settings.key_block:
        return f'the Prefect Secret block "{settings.key_block}"'
    return f"the environment variable {settings.key_env}"


def find_key(settings: LiveSettings, secret: Callable[[str], str | None]) -> str:
    found = secret(settings.key_block) if settings.key_block else os.environ.get(settings.key_env)
    key = str(found or "").strip().removeprefix("Bearer ")
    if not key:
        raise HazardrankError(
            f"Collecting from X needs a bearer token, and {key_place(settings)} holds none. Put "
            "your app's token there, or name another place with key_env or key_block under [live]."
        )
    # An HTTP library would refuse such a header in an error that quotes it.
    if not (key.isascii() and key.isprintable()) or any(sign in key for sign in " \"'"):
        raise HazardrankError(
            f"The token in {key_place(settings)} holds a space, a quote or another character that "
            "no bearer token has. Copy it again from X's developer console."
        )
    return key
