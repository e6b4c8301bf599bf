"""The base of every table in the study file. Each package declares its own keys."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """A table of the study file: unchangeable once read, and closed to unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
