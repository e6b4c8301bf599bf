"""The study file's [live] table."""

import re
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import Field, field_validator, model_validator

from hazardrank.base.hosts import is_loopback
from hazardrank.base.settings import Section

_ADDRESSES = {"x": "https://api.x.com", "bluesky": "https://public.api.bsky.app"}

Dollars = Annotated[Decimal, Field(ge=0, le=10**9, decimal_places=6)]
Seconds = Annotated[float, Field(ge=0, le=86_400)]


class LiveSettings(Section):
    source: Literal["x", "bluesky"]
    api_url: str | None = None
    key_env: str = "X_BEARER_TOKEN"
    key_block: str | None = None

    start: date | None = None
    archive_search: bool = False

    # None means: collect follows unless [inputs] names follow files.
    follows: bool | None = None
    follows_refresh_days: int | None = Field(None, ge=1, le=36_500)
    follows_as_of: date | None = None

    budget: Dollars | None = None
    budget_per: Literal["study", "month"] = "study"
    post_price: Dollars = Decimal("0.005")
    user_price: Dollars = Decimal("0.010")
    follow_price: Dollars = Decimal("0.010")

    timeout_seconds: Seconds = Field(30, gt=0)
    retries: int = Field(4, ge=0, le=20)
    first_wait_seconds: Seconds = 2
    # Long enough for X's rate limits, which reset every 15 minutes.
    max_wait_seconds: Seconds = 960

    @property
    def address(self) -> str:
        return (self.api_url or _ADDRESSES[self.source]).rstrip("/")

    @field_validator("key_env", "key_block")
    @classmethod
    def _is_a_name(cls, name: str | None) -> str | None:
        """Settings are stored and shown, so reject an API key that was pasted here by mistake."""
        if name is not None and not re.fullmatch(r"[A-Za-z0-9_-]{1,64}", name):
            raise ValueError("this is not a name; name the place that holds the key, never the key")
        return name

    @field_validator("api_url")
    @classmethod
    def _is_address(cls, url: str | None) -> str | None:
        if url is None:
            return None
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
            raise ValueError('write an address such as "https://api.x.com"')
        if parts.query or parts.fragment or any(sign in url for sign in "@\\ \t\r\n"):
            raise ValueError("write the address alone, with no user, password, query or space")
        return url

    @model_validator(mode="after")
    def _suits_the_source(self) -> Self:
        if self.source == "bluesky":
            if self.archive_search:
                raise ValueError(
                    "archive_search is for X, and Bluesky's feeds need none; remove it"
                )
            return self
        if self.budget is None:
            raise ValueError(
                "X bills for every post, so a budget is required; add the most that may be "
                "spent, in US dollars, such as budget = 50"
            )
        parts = urlsplit(self.address)
        if parts.scheme == "http" and not is_loopback(parts.hostname):
            raise ValueError("api_url would carry the key unencrypted; start it with https://")
        return self
