"""The base class of every table in the study file."""

from datetime import date
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator


class Section(BaseModel):
    """A table of the study file. It cannot be changed once read, and it rejects unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _is_not_misread(cls, value: Any, info: ValidationInfo) -> Any:
        """By default, pydantic reads true as 1, and a number as a date (seconds since 1970)."""
        annotation = cls.model_fields[info.field_name or ""].annotation
        kinds = (annotation, *get_args(annotation))
        if isinstance(value, bool) and bool not in kinds:
            raise ValueError(f"{value} cannot be used; this key does not take true or false")
        if isinstance(value, int | float) and date in kinds:
            raise ValueError(f"{value} is not a date; write dates as 2014-07-31")
        return value

    @field_validator("*", mode="before")
    @classmethod
    def _matches_choices_in_any_case(cls, value: Any, info: ValidationInfo) -> Any:
        choices = _choices(cls.model_fields[info.field_name or ""].annotation)

        def matched(item: Any) -> Any:
            return choices.get(item.strip().casefold(), item) if isinstance(item, str) else item

        is_list = choices and isinstance(value, list | tuple)
        return type(value)(map(matched, value)) if is_list else matched(value)


def _choices(annotation: Any) -> dict[str, str]:
    """The strings of every Literal within a type, keyed by their lower-case spelling."""
    if get_origin(annotation) is Literal:
        return {word.casefold(): word for word in get_args(annotation) if isinstance(word, str)}
    return {key: word for part in get_args(annotation) for key, word in _choices(part).items()}
