"""Running counts of things that happened, as they stood at any moment.

A count at a moment holds only what happened strictly before it. Every covariate in this package
is read from such a count, so none can see the event that it describes, or anything later.
"""

from collections.abc import Sequence

import numpy as np


class Tally:
    """Things that each have a time and an owner, such as posts and their authors.

    They are laid out by owner and then time, with a blank entry before each owner's first. A
    *mark* is the place there of an owner's latest thing, from which its counts follow.
    """

    def __init__(
        self, time: np.ndarray, owner: np.ndarray, owners: int, half_lives: Sequence[float] = ()
    ) -> None:
        """`time` must be in order. Counts can fade with any of the `half_lives`."""
        self._time, self._owner, self._owners = time, owner, owners
        self._stride = len(time) + 1
        every_owner = np.concatenate([np.arange(owners), owner])
        place = np.concatenate([np.zeros(owners, int), np.arange(1, self._stride)])
        self._keys = np.sort(every_owner * self._stride + place)
        place = self._keys % self._stride
        self._mark_time = np.append(time[:1].sum(), time)[place]
        self._faded = {half_life: self._fade(half_life) for half_life in half_lives}
        self.blanks = np.flatnonzero(place == 0)

    def marks(self, times: np.ndarray, rows: np.ndarray | int, owners: np.ndarray) -> np.ndarray:
        """Some cells of `all_marks(times)`."""
        wanted = owners * self._stride + np.searchsorted(self._time, times)[rows]
        return np.searchsorted(self._keys, wanted, side="right") - 1

    def all_marks(self, times: np.ndarray) -> np.ndarray:
        """Times, in order, × owners. Counting on from the first row beats a search a cell."""
        between = slice(*np.searchsorted(self._time, times[[0, -1]]))
        first_seen = np.searchsorted(times, self._time[between], side="right")
        cells = first_seen * self._owners + self._owner[between]
        steps = np.bincount(cells, minlength=len(times) * self._owners).reshape(len(times), -1)
        steps[0] = self.marks(times[:1], 0, np.arange(self._owners))
        return np.cumsum(steps, axis=0, out=steps)

    def faded(self, times: np.ndarray, marks: np.ndarray, half_life: float) -> np.ndarray:
        """The counts at `marks`, where a thing counts half as much with each half-life of age."""
        halvings = ((self._mark_time[marks] - times) / half_life).astype(np.float32)
        # Blank entries may lie ahead of `times`, and numbers that nearly underflow are slow.
        np.clip(halvings, -60, 0, out=halvings)
        return self._faded[half_life][marks] * np.exp2(halvings, out=halvings)

    def _fade(self, half_life: float) -> np.ndarray:
        """The faded count at each entry's own time, by a scan that doubles its reach each round."""
        owner, place = np.divmod(self._keys, self._stride)
        count = (place > 0).astype(float)
        reach = 1
        while (same := owner[reach:] == owner[:-reach]).any():
            age = np.maximum(self._mark_time[reach:] - self._mark_time[:-reach], 0)
            count[reach:] += same * count[:-reach] * np.exp2(-np.minimum(age / half_life, 60))
            reach *= 2
        return count.astype(np.float32)


def log_count(counts: np.ndarray) -> np.ndarray:
    """log(1 + count), in single precision, which halves the memory that covariates take."""
    return np.log(counts.astype(np.float32) + 1)
