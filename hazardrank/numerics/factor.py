"""The rank, inverse and null space of an information matrix that may be singular."""

import numpy as np
from scipy.linalg import lapack, solve_triangular

# A parameter left with less information than this, given the others, has a standard error above
# 1,000 on covariates of order one: the data say nothing about it.
_NO_INFORMATION = 1e-6
# Information below this share of the largest entry cannot be distinguished from rounding error.
_ROUNDING = 1e-11


def least_information(diagonal: np.ndarray) -> float:
    return _NO_INFORMATION + _ROUNDING * diagonal.max(initial=0)


class Factor:
    """A pivoted Cholesky factor of `information + diag(penalty)`."""

    def __init__(self, information: np.ndarray, penalty: float | np.ndarray = 0.0) -> None:
        self._size = len(information)
        matrix = information.copy()
        np.fill_diagonal(matrix, information.diagonal() + penalty)
        tolerance = least_information(information.diagonal())
        if (least_penalty := np.min(penalty)) > _ROUNDING * matrix.diagonal().max(initial=0):
            tolerance = min(tolerance, least_penalty / 2)
        # LAPACK does not apply the tolerance to its first pivot.
        informed = matrix.diagonal().max(initial=0) > tolerance
        factor, pivots, rank, _ = lapack.dpstrf(matrix.T, tol=tolerance, lower=1, overwrite_a=1)
        rank *= informed
        self._kept, self._aliased = pivots[:rank] - 1, pivots[rank:] - 1
        self._lower, self._rest = factor[:rank, :rank], factor[rank:, :rank]

    def inverse(self) -> np.ndarray:
        """A generalised inverse, valid for every combination of parameters that is identified."""
        inverse = np.zeros((self._size, self._size))
        if len(self._kept):
            lower = np.tril(lapack.dpotri(self._lower, lower=1)[0])
            lower += np.tril(lower, -1).T
            inverse[np.ix_(self._kept, self._kept)] = lower
        return inverse

    def null_space(self) -> np.ndarray:
        """Orthonormal columns that span the directions without information."""
        basis = np.zeros((self._size, len(self._aliased)))
        basis[self._aliased, np.arange(len(self._aliased))] = 1
        if self._rest.size:
            basis[self._kept] = -solve_triangular(
                self._lower, self._rest.T, lower=True, trans="T", check_finite=False
            )
        return np.linalg.qr(basis)[0]
