"""The covariance behind the intervals, against cases worked out by hand."""

import numpy as np
import pytest

from hazardrank.numerics.sandwich import covariances


def test_one_parameter_in_three_clusters():
    # Information 8 and ridge 2 give A = 1/10, a bias of A·2·A = 0.02 and sampling variance 0.08.
    # The scores 4, −1 and 0.6 have mean 1.2. Left out in turn they shift the estimate by
    # (2.8, −2.2, −0.6) · 1/10 · 3/2, whose squares sum to 0.2934: 3.6675 times 0.08.
    found = covariances(np.array([[8.0]]), np.array([[4.0], [-1.0], [0.6]]), ridge=2.0)
    assert found.model.item() == pytest.approx(0.1)
    assert found.clustered.item() == pytest.approx(0.1736)
    assert found.design_effect == pytest.approx(3.6675)
    assert found.interval.item() == pytest.approx(0.2934 + 0.02)


def test_the_clusters_own_scores_weigh_two_in_thirty_two_beside_the_pooled_design_effect():
    # Only the first parameter's scores vary: 3·(−1, 0, 1)·3/2 gives it a variance of 40.5. Pooled
    # over both parameters, that is a design effect of 20.25.
    scores = np.array([[-3.0, 1.0], [0.0, 1.0], [3.0, 1.0], [0.0, 0.0]])  # The last has no event.
    found = covariances(np.eye(2), scores)
    assert found.design_effect == pytest.approx(20.25)
    wanted = np.diag([2 / 32 * 40.5 + 30 / 32 * 20.25, 30 / 32 * 20.25])
    assert found.interval == pytest.approx(wanted)


def test_quiet_clusters_do_not_shrink_the_pooled_part():
    found = covariances(np.eye(1), np.array([[-0.1], [0.1]]))
    assert found.design_effect == 1
    assert found.interval.item() == pytest.approx(1 / 31 * 0.08 + 30 / 31)
