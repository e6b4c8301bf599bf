import numpy as np
import pytest

from hazardrank.models.hazard.estimator import solve
from hazardrank.numerics.progress import converging, part
from tests.hazard.reference import community, encoded


def test_a_part_of_a_part_is_told_as_a_share_of_the_whole():
    told = []
    part(part(lambda done, total: told.append(done / total), 0.5, 1), 0, 0.4)(1, 4)
    assert told == [pytest.approx(0.55)]


def test_gains_that_shrink_steadily_make_steady_progress_which_never_goes_back():
    told = []
    hear = converging(lambda done, total: told.append(done / total), 1e-8)
    for step, value in enumerate(np.cumsum([-0.01, 1e-2, 1e-4, 1e-3, 1e-6, 0])):
        hear(step, value)
    assert told == pytest.approx([0, 0.25, 0.5, 0.5, 0.75, 1], abs=1e-3)


def test_a_fit_tells_its_progress_from_start_to_end():
    told, data = [], encoded(*community(accounts=20, actions=5000, topics=60))
    solve(data, 1.0, tolerance=1e-7, progress=lambda done, total: told.append(done / total))
    assert told == sorted(told) and told[0] == 0 and 0.85 < told[-1] <= 1
    assert 0.3 < told[len(told) // 2] < 0.7
