"""The study file's [topics] table."""

from typing import Literal

from pydantic import Field

from hazardrank.settings import Section


class TopicSettings(Section):
    method: Literal["lda", "hashtags", "week"] = "lda"
    per_week: int = Field(10, ge=1)
    passes: int = Field(5, ge=1)
    threshold: float = Field(0.25, gt=0, le=1)
    seed: int = Field(0, ge=0)
    extra_seeds: int = Field(0, ge=0)
