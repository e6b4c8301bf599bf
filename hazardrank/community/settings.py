"""The study file's [community] table."""

from typing import Literal

from pydantic import PositiveInt

from hazardrank.base.settings import Section


class CommunitySettings(Section):
    # Whether to rank accounts that are answered but do not post. None: only if there is no roster.
    silent_accounts: bool | None = None
    # These two hold only without a roster.
    min_posts: PositiveInt = 1
    min_responders: PositiveInt | Literal["auto"] = "auto"
