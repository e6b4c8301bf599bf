"""The study file's [schedule] table."""

from pydantic import field_validator

from hazardrank.base.settings import Section
from hazardrank.readers.settings import known_zone


class Schedule(Section):
    # Only `serve` uses this, and it lets Prefect validate it.
    cron: str = "0 6 * * 1"
    timezone: str = "UTC"

    @field_validator("timezone")
    @classmethod
    def _is_zone(cls, timezone: str) -> str:
        return known_zone(timezone)
