"""Which parameters the data cannot identify, and why.

The likelihood never changes along the shift (α − c, β + c). It can be flat in further directions,
or rise forever along some (separation). Both show as directions without information, and a
combination of parameters is identified if it is constant along all of them.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from hazardrank.models.hazard.likelihood import Likelihood, Scores
from hazardrank.numerics.factor import Factor, least_information

# Entries of a unit vector that are below this are rounding error.
_ZERO = 1e-6

# For α, then for β.
_NO_EDGE = "it has no followers", "it follows no account of the model"
_NO_DATA = (
    "none of its posts precedes a response that could show its effect",
    "no post by an account that it follows precedes a response that it could have made",
)
_FALLS = (
    "no follower ever responds after its posts, so the best value is −∞",
    "it never responds after a post by an account that it follows, so the best value is −∞",
)
_RISES = (
    "only its followers respond after its posts, so the best value is +∞",
    "it makes every response after a post by an account that it follows, so the best value is +∞",
)
_ESCAPES = ("the likelihood keeps rising as it runs to infinity along with other parameters",) * 2
_ALIASED = ("it can be traded against other parameters with no change in the likelihood",) * 2


@dataclass(frozen=True)
class Directions:
    """Orthonormal columns over θ. `free` spans `flat` and the directions of separation."""

    flat: np.ndarray
    free: np.ndarray

    @property
    def separated(self) -> bool:
        return self.free.shape[1] > self.flat.shape[1]

    def anchor(self) -> int | None:
        """The first account of the largest group of parameters that are known up to one shift."""
        return _anchor(self.free)

    def edge_effects(self, theta: np.ndarray, network: sparse.csr_array) -> np.ndarray:
        """α_i + β_j for each edge of L: NaN if it is aliased, infinite if it is separated."""
        effects = edge_sums(theta, network)
        runs = edge_sums(self.free @ (self.free.T @ theta), network)
        separated = np.abs(edge_sums(_random_direction(self.free), network)) > _ZERO
        effects[separated] = np.copysign(np.inf, runs[separated])
        effects[np.abs(edge_sums(_random_direction(self.flat), network)) > _ZERO] = np.nan
        return effects


def identify(
    likelihood: Likelihood, information: np.ndarray, scores: Scores, ridge: float
) -> tuple[Directions, np.ndarray]:
    """Return the directions and the `reasons`, given the information and scores at the maximum."""
    flat = free = Factor(information).null_space()
    if ridge == 0 and free.shape[1] > 1:
        # Near infinity, separation looks like a lack of information. At zero the two differ.
        origin = np.zeros(len(information))
        information, scores = likelihood.information(origin), likelihood.scores(origin)
        flat = Factor(information).null_space()
    directions = Directions(flat, free)
    return directions, reasons(likelihood.network, information.diagonal(), scores, directions)


def edge_sums(theta: np.ndarray, network: sparse.csr_array) -> np.ndarray:
    """α_i + β_j for each edge of L, in the order in which L stores them."""
    followed, follower = network.tocoo().coords
    return theta[followed] + theta[network.shape[0] + follower]


def _anchor(basis: np.ndarray) -> int | None:
    along = _signed_direction(basis)
    ordered = np.sort(along)
    near = np.searchsorted(ordered, along + _ZERO) - np.searchsorted(ordered, along - _ZERO)
    by_alpha = near[: len(along) // 2]
    return int(by_alpha.argmax()) if by_alpha.max() > 1 else None


def _still_free(basis: np.ndarray, anchor: int | None) -> np.ndarray:
    """The parameters that still move along `basis` once the anchor's α is held at zero."""
    along = _signed_direction(basis)
    return np.ones(len(along), bool) if anchor is None else np.abs(along - along[anchor]) > _ZERO


def reasons(
    network: sparse.csr_array,
    diagonal: np.ndarray,
    scores: Scores,
    directions: Directions | None,
) -> np.ndarray:
    """For each parameter, why it is not identified, or "".

    The information's `diagonal` and the `scores` can come from any finite point.
    """
    gradient = scores.by_cluster.sum(axis=0)
    # If every event pulls a parameter the same way at one point, it does so at every point.
    one_sided = np.abs(gradient) > (1 - 1e-10) * scores.absolute
    causes = [
        (np.append(network.sum(axis=1), network.sum(axis=0)) == 0, _NO_EDGE),
        (diagonal <= least_information(diagonal), _NO_DATA),
        (one_sided & (gradient < 0), _FALLS),
        (one_sided & (gradient > 0), _RISES),
    ]
    if directions:
        anchor = directions.anchor()
        flat_anchor = _anchor(directions.flat) if anchor is None else anchor
        causes.append((_still_free(directions.flat, flat_anchor), _ALIASED))
        causes.append((_still_free(directions.free, anchor), _ESCAPES))
    n = network.shape[0]
    return np.select([where for where, _ in causes], [np.repeat(why, n) for _, why in causes], "")


def notes(reasons: np.ndarray) -> list[str | None]:
    """For each account, what is not identified and why."""
    return [
        "; ".join(f"{name}: {why}" for name, why in (("alpha", alpha), ("beta", beta)) if why)
        or None
        for alpha, beta in reasons.reshape(2, -1).T
    ]


def _random_direction(basis: np.ndarray) -> np.ndarray:
    """A random direction in the span. What is constant along it is constant in the whole span."""
    return basis @ (basis.T @ np.random.default_rng(0).normal(size=len(basis)))


def _signed_direction(basis: np.ndarray) -> np.ndarray:
    """A random direction with β negated, so that parameters linked by a shift get equal entries."""
    return _random_direction(basis) * np.repeat([1, -1], len(basis) // 2)
