"""Checks of a study's data that need no fit. Each finding gives its evidence and a fix."""

from typing import NamedTuple


class Finding(NamedTuple):
    code: str
    message: str
