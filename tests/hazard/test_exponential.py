import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import softmax

from hazardrank.numerics.exponential import exp, exponentiate


def test_the_exponential_is_numpys():
    values = np.random.default_rng(0).uniform(-1, 1, 2000) * np.repeat([1e-6, 1, 30, 699], 500)
    errors = np.abs(np.array([exp(value) for value in values]) / np.exp(values) - 1)
    assert (errors < 4e-16 * (2 + np.abs(values))).all()
    assert (exp(0.0), exp(-np.inf), exp(-800.0)) == (1, 0, 0)


@pytest.mark.parametrize("shift", [-np.inf, -5000.0, 0.0, 990.0, 1000.0])
def test_any_of_the_values_will_do_as_the_shift(shift):
    values, out = np.array([-np.inf, -5000, 0, 990, 1000]), np.empty(5)
    used, total = exponentiate(values, shift, out)
    assert_allclose(out / total, softmax(values), rtol=1e-13)
    assert used + np.log(total) == pytest.approx(np.logaddexp(990, 1000), rel=1e-15)
