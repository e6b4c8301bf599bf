import numpy as np
import pytest
from numpy.testing import assert_allclose

from hazardrank.numerics.newton import conjugate_gradients


@pytest.mark.filterwarnings("error")
def test_columns_are_solved_together_and_rows_without_weight_stay_zero():
    random = np.random.default_rng(0)
    root, right = random.normal(size=(30, 8)), random.normal(size=(8, 3))
    matrix = root.T @ root
    right[:, 1] = 0  # This column is solved before the first product.
    weights = np.append([0, 0], 1 / matrix.diagonal()[2:])[:, None]
    x, residual = conjugate_gradients(matrix.dot, weights, right, 1e-24)
    assert not x[:2].any()
    assert_allclose(x[2:], np.linalg.solve(matrix[2:, 2:], right[2:]), atol=1e-10)
    assert_allclose(residual, right - matrix @ x, atol=1e-10)


@pytest.mark.filterwarnings("error")
def test_a_direction_without_curvature_ends_the_search():
    x, _ = conjugate_gradients(np.zeros_like, np.ones(3), np.ones(3), 1e-12)
    assert not x.any()
