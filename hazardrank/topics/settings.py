"""The study file's [topics] table."""

from typing import Literal, Self

from pydantic import Field

from hazardrank.base.settings import Section


class TopicSettings(Section):
    method: Literal["lda", "hashtags", "week"] = "lda"
    per_week: int = Field(default=10, ge=1, le=1000)
    passes: int = Field(default=5, ge=1)
    threshold: float = Field(default=0.25, gt=0, le=1)
    # With its extra seeds it must stay below 2³², the limit of gensim's generator.
    seed: int = Field(default=0, ge=0, le=4_000_000_000)
    extra_seeds: int = Field(default=0, ge=0, le=1000)

    def replicates(self) -> list[Self]:
        """The settings of the study's own topics, then those of each further seed."""
        if self.method != "lda":
            return [type(self)(method=self.method)]
        seeds = range(self.seed, self.seed + self.extra_seeds + 1)
        return [self.model_copy(update={"seed": seed, "extra_seeds": 0}) for seed in seeds]
