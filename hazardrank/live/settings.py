"""The study file's [live] table."""

from typing import Literal

from hazardrank.settings import Section


class LiveSettings(Section):
    source: Literal["x", "bluesky"]
