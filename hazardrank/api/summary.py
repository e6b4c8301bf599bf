"""The text that a fit's `summary()` returns."""

from collections.abc import Sequence
from typing import Self

import pandas as pd


class Summary(str):
    """Text that a notebook shows as it would be printed."""

    @classmethod
    def of(cls, lines: Sequence[str], table: pd.DataFrame) -> Self:
        estimates = table.to_string(float_format="{:.4f}".format, na_rep="")
        return cls("\n".join([*filter(None, lines), "", estimates]))

    def __repr__(self) -> str:
        return str(self)
