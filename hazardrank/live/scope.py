"""What a study needs to collect from its platform."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Self

from hazardrank.live import bluesky, x
from hazardrank.live.service import DAWN, Platform, now
from hazardrank.study.sections import Study
from hazardrank.study.settings.live import LiveSettings


@dataclass(frozen=True)
class Scope:
    settings: LiveSettings
    platform: Platform
    # "Now" is fixed at the start of a collection, so that the period to fetch does not grow.
    now: datetime
    since: datetime
    until: datetime
    uses_follows: bool

    @classmethod
    def of(cls, study: Study) -> Self:
        settings, present = study.live, now()
        assert settings is not None
        platform = x.PLATFORM if settings.source == "x" else bluesky.PLATFORM
        first, last = settings.start or study.study.first_day, study.study.last_day
        until = present
        if last and last < present.date():
            until = max(_midnight(last + timedelta(days=1)), platform.seeks_from or DAWN)
        since = max(_midnight(first), DAWN) if first else DAWN
        follows = not study.inputs.follows if settings.follows is None else settings.follows
        return cls(settings, platform, present, since, until, follows)

    @property
    def rolls_on(self) -> bool:
        return self.until == self.now

    @property
    def follows_as_of(self) -> date:
        return self.settings.follows_as_of or date.max

    @property
    def buys_follows(self) -> bool:
        """Lists taken after `follows_as_of` would never be used."""
        return self.uses_follows and self.now.date() <= self.follows_as_of

    def list_is_due(self, last_taken: date | None) -> bool:
        if not self.buys_follows:
            return False
        days = self.settings.follows_refresh_days
        return last_taken is None or bool(days and (self.now.date() - last_taken).days >= days)


def _midnight(day: date) -> datetime:
    return datetime.combine(day, time())
