"""Ranks of values, with ties."""

import numpy as np


def ranks(values: np.ndarray) -> np.ndarray:
    """Along the last axis: 1 for the highest, the same for ties, and NaN for NaN."""
    # Values that differ only by rounding error count as tied.
    order = np.argsort(falling := -np.round(values, 10), axis=-1)
    ordered = np.take_along_axis(falling, order, axis=-1)
    differs = np.diff(ordered, axis=-1, prepend=np.nan) != 0
    places = np.maximum.accumulate(differs * np.arange(1, values.shape[-1] + 1), axis=-1)
    result = np.empty(values.shape)
    np.put_along_axis(result, order, places, axis=-1)
    return np.where(np.isnan(values), np.nan, result)
