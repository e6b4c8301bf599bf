"""The study file's [model] table."""

from typing import Literal

from pydantic import NonNegativeFloat

from hazardrank.base.settings import Section


class ModelSettings(Section):
    responses: Literal["roster", "followed", "any"] = "roster"
    at_risk: Literal["observed", "all"] = "observed"
    ridge: NonNegativeFloat | Literal["auto"] = 1.0
    mean_activity: Literal["per_topic", "per_week"] = "per_topic"
