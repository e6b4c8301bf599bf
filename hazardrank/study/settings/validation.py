"""The study file's [validation] table."""

from typing import Literal

from hazardrank.base.settings import Section


class ValidationSettings(Section):
    checks: Literal["full", "quick"] = "full"
