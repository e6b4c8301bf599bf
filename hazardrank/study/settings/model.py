"""The study file's [model] table."""

from datetime import date
from typing import Any, Literal, Self, get_args

from pydantic import NonNegativeFloat, field_validator, model_validator

from hazardrank.base.settings import Section

Kind = Literal["retweet", "quote", "reply", "mention"]
KINDS: tuple[Kind, ...] = get_args(Kind)


class ModelSettings(Section):
    kinds: tuple[Kind, ...] = KINDS
    # Whether the handles inside a retweeted text count as mentions by the retweeter.
    retweeted_mentions: bool = True
    network: Literal["follows", "responses"] = "follows"
    # With network = "responses": the first day after the period that gives the network.
    network_until: date | None = None
    responses: Literal["roster", "followed", "any"] = "roster"
    at_risk: Literal["observed", "all"] = "observed"
    ridge: NonNegativeFloat | Literal["auto"] = 1.0
    mean_activity: Literal["per_topic", "per_week"] = "per_topic"

    @field_validator("kinds", mode="before")
    @classmethod
    def _one_or_more(cls, kinds: Any) -> Any:
        if kinds == []:
            raise ValueError(f"no kind of response is left; list some of {', '.join(KINDS)}")
        return [kinds] if isinstance(kinds, str) else kinds

    @model_validator(mode="after")
    def _network_until_has_effect(self) -> Self:
        if self.network_until and self.network != "responses":
            raise ValueError('network_until has no effect alone; set network = "responses" too')
        return self
