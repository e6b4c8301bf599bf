"""The base of every table in the study file. Each package declares its own keys."""

from datetime import date
from typing import Any, get_args

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator


class Section(BaseModel):
    """A table of the study file: unchangeable once read, and closed to unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _is_not_misread(cls, value: Any, info: ValidationInfo) -> Any:
        """Left alone, pydantic takes true for 1, and a number for seconds since 1970."""
        annotation = cls.model_fields[info.field_name or ""].annotation
        kinds = (annotation, *get_args(annotation))
        if isinstance(value, bool) and bool not in kinds:
            raise ValueError(f"{value} cannot be used; this key does not take true or false")
        if isinstance(value, int | float) and date in kinds:
            raise ValueError(f"{value} is not a date; write dates as 2014-07-31")
        return value
