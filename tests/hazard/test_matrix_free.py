import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from hazardrank.base.errors import InputError
from hazardrank.models.hazard import estimator, matrix_free
from hazardrank.models.hazard.data import ModelData
from hazardrank.models.hazard.events import Events, is_at_risk
from hazardrank.models.hazard.likelihood import Likelihood
from hazardrank.models.hazard.matrix_free import MatrixFree
from hazardrank.numerics.newton import maximize
from hazardrank.numerics.parallel import Threads
from tests.hazard.reference import community, encoded


@pytest.fixture(scope="module")
def data() -> ModelData:
    actions, follows = community(accounts=40, actions=4000, topics=15, density=0.15, times=300)
    since = np.arange(40) * 2
    at_risk = pd.DataFrame({"account": sorted(set(actions.account)), "since": since, "until": 280})
    whole = encoded(actions, follows, at_risk)
    return whole.scoring(is_at_risk(whole))


@pytest.mark.parametrize("spread", [0.2, 200])
def test_its_products_are_those_of_the_information(data, spread):
    theta, direction = np.random.default_rng(0).normal(0, [[spread], [1]], (2, 80))
    likelihood = Likelihood(Events.of(data), data.network, Threads(2))
    dense, free = likelihood.expand(theta), MatrixFree(likelihood).expand(theta)
    assert free.value == pytest.approx(dense.value) == MatrixFree(likelihood).value(theta)
    assert_allclose(free.gradient, dense.gradient, atol=1e-7)
    assert_allclose(free.information.times(direction), dense.information @ direction, atol=1e-7)


@pytest.mark.parametrize("ridge", [0, 1])
def test_many_accounts_are_fitted_by_newton_cg_with_the_same_result(data, ridge, monkeypatch):
    newton = estimator.estimate(data, ridge).parameters()
    monkeypatch.setattr(estimator, "NEWTON_ACCOUNTS", 39)
    found = estimator.estimate(data, ridge)
    assert found.converged and found.solver == "newton-cg"
    assert_frame_equal(found.parameters(), newton, atol=1e-8, rtol=0)


def test_very_many_accounts_get_estimates_without_errors_and_need_a_ridge(data, monkeypatch):
    expected = estimator.estimate(data, 1).parameters()
    monkeypatch.setattr(estimator, "NEWTON_ACCOUNTS", 39)
    monkeypatch.setattr(estimator, "INFORMATION_ACCOUNTS", 39)
    found = estimator.estimate(data, 1)
    assert_allclose(found.parameters()["beta"], expected["beta"], atol=1e-8)
    assert found.parameters()["beta_se"].isna().all()
    assert found.influence().table(np.ones(40)).count().tolist() == [40, 40, 0, 0, 0, 0]
    with pytest.raises(InputError, match="Set ridge above 0"):
        estimator.estimate(data, 0)


@pytest.mark.parametrize("may_form", [True, False])
def test_the_information_is_formed_once_products_cost_more(data, may_form, monkeypatch):
    monkeypatch.setattr(matrix_free, "_WORTH_PRODUCTS", 2)
    objective = MatrixFree(Likelihood(Events.of(data), data.network), may_form)
    found = maximize(objective, np.zeros(80), 1.0)
    assert isinstance(found.at.information, np.ndarray) == may_form
    assert_allclose(found.theta, estimator.solve(data, 1.0).theta, atol=1e-8)
