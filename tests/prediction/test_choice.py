import numpy as np
import pytest
from statsmodels.duration.hazard_regression import PHReg

from benchmarks.communities import Kind, simulate
from hazardrank.compute.parallel import Threads
from hazardrank.model.newton import maximize
from hazardrank.prediction import choice
from hazardrank.prediction.choice import Block, Choices, Memo
from hazardrank.prediction.target import Covariates, fit_targets

ACCOUNTS, CHOICES = 5, 300


@pytest.fixture
def whole():
    random = np.random.default_rng(0)
    x = random.normal(size=(2, CHOICES, ACCOUNTS)).astype(np.float32)
    closed = np.arange(ACCOUNTS) == random.integers(ACCOUNTS, size=(CHOICES, 1))
    utility = x[0] - 0.5 * x[1] + 0.3 * np.arange(ACCOUNTS) + random.gumbel(size=closed.shape)
    return Block(x, closed, np.where(closed, -np.inf, utility).argmax(axis=1))


def choices_of(whole, threads=1):
    def block(rows):
        return Block(whole.covariates[:, rows], whole.closed[rows], whole.chosen[rows])

    return Choices(block, np.arange(CHOICES), ACCOUNTS, Threads(threads))


def test_a_choice_between_two_has_the_logistic_probability():
    block = Block(np.array([[[5.0, 1.0, 0.0]]]), np.array([[True, False, False]]), np.array([1]))
    choices = Choices(lambda rows: block, np.arange(1), 3, Threads(1))
    assert choices.value(np.log([3.0])) == pytest.approx(np.log(3 / 4))


@pytest.mark.parametrize("parameters", [2, 2 + ACCOUNTS])
def test_derivatives_match_finite_differences(whole, parameters):
    choices, theta = choices_of(whole), np.linspace(-1, 1, parameters)
    at, steps = choices.expand(theta), 1e-5 * np.eye(parameters)
    slopes = [choices.value(theta + h) - choices.value(theta - h) for h in steps]
    bends = [choices.expand(theta - h).gradient - choices.expand(theta + h).gradient for h in steps]
    assert at.value == pytest.approx(choices.value(theta))
    np.testing.assert_allclose(at.gradient, np.array(slopes) / 2e-5, atol=1e-5)
    np.testing.assert_allclose(at.information, np.array(bends) / 2e-5, atol=1e-5)


def test_estimates_equal_a_cox_model_with_a_stratum_for_each_choice(whole):
    row, account = np.nonzero(~whole.closed)
    design = np.hstack([whole.covariates[:, row, account].T, np.eye(ACCOUNTS)[account, 1:]])
    oracle = PHReg(np.ones(len(row)), design, account == whole.chosen[row], strata=row).fit()

    theta = maximize(choices_of(whole), np.zeros(2 + ACCOUNTS)).theta
    np.testing.assert_allclose([*theta[:2], *(theta[3:] - theta[2])], oracle.params, atol=1e-7)


def test_blocks_threads_and_a_full_memo_change_nothing(whole, monkeypatch):
    theta = np.linspace(-1, 1, 2 + ACCOUNTS)
    at_once = choices_of(whole).expand(theta)
    monkeypatch.setattr(choice, "_BLOCK_CELLS", 1)
    monkeypatch.setattr(choice, "_BLOCK_CHOICES", 7)
    monkeypatch.setattr(choice, "_KEPT_CELLS", 100)
    for found, wanted in zip(choices_of(whole, threads=3).expand(theta), at_once, strict=True):
        np.testing.assert_allclose(found, wanted, atol=1e-9)


def test_a_memo_keeps_no_more_than_it_has_room_for(monkeypatch):
    monkeypatch.setattr(choice, "_KEPT_CELLS", 50)
    asked = []
    memo = Memo(lambda rows: asked.append(rows[0]), accounts=10)
    for first in (0, 4, 0, 4):
        memo(np.arange(first, first + 4))
    assert asked == [0, 4, 4]


def test_the_target_model_finds_that_followers_answer_more(workers):
    community = simulate(Kind(accounts=30, weeks=25, responses=100), seed=0).community()
    fit = fit_targets(Covariates(community), workers)
    followed = fit.table().set_index("term").loc["followed"]
    assert fit.solution.converged
    assert followed["estimate"] > 5 * followed["std_error"] > 0
