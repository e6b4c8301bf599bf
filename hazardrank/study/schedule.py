"""The study file's [schedule] table."""

import re
from datetime import datetime
from zoneinfo import ZoneInfo

from pydantic import field_validator

from hazardrank.base.settings import Section
from hazardrank.base.words import counted
from hazardrank.readers.settings import known_zone


class Schedule(Section):
    cron: str = "0 6 * * 1"
    timezone: str = "UTC"

    @field_validator("cron")
    @classmethod
    def _is_cron(cls, cron: str) -> str:
        """Prefect reads it with croniter, for which a sixth field is the second."""
        from croniter import CroniterBadDateError, croniter

        fields, fix = cron.lower().split(), 'write five fields, such as "0 6 * * 1"'
        if len(fields) != 5:
            raise ValueError(f"this has {counted(len(fields), 'field')}; {fix}")
        if any(re.match(r"[rh]\b", field) for field in fields) or "w" in fields[2]:
            raise ValueError(f"Prefect takes no R, H or W in a field; {fix}")
        try:
            croniter(cron).get_next()
        except CroniterBadDateError:
            raise ValueError(f"no day has that date; {fix}") from None
        except ValueError:
            raise ValueError(f"Prefect's scheduler cannot read this; {fix}") from None
        return cron

    @field_validator("timezone")
    @classmethod
    def _is_zone(cls, timezone: str) -> str:
        return known_zone(timezone)

    def first_after(self, time: datetime) -> datetime:
        from croniter import croniter

        return croniter(self.cron, time.astimezone(ZoneInfo(self.timezone))).get_next(datetime)
