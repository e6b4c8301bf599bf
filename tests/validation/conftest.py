import pytest

from benchmarks.communities import Kind, simulate
from hazardrank.numerics.parallel import Threads


@pytest.fixture(scope="session")
def simulated():
    return simulate(Kind(accounts=9, weeks=14, responses=25, plain_posts=3, turnover=0.3), seed=1)


@pytest.fixture(scope="session")
def community(simulated):
    return simulated.community()


@pytest.fixture(scope="session")
def workers():
    return Threads(1)
