import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from hazardrank.numerics.parallel import Threads
from hazardrank.simulation import experiments, generator, tables
from hazardrank.simulation.experiments import COVERAGE_DESIGNS, Design, Replicate
from hazardrank.simulation.generator import Process
from tests.studies import hazardrank

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("accounts", [3, 10, 51])
def test_everyone_follows_and_is_followed_by_another(accounts):
    network = generator.follower_network(accounts, np.random.default_rng(0))
    assert network.any(axis=0).all() and network.any(axis=1).all() and not network.trace()


def test_without_effects_responses_come_at_the_baseline_rate():
    random = np.random.default_rng(0)
    network = generator.follower_network(10, random)
    data, capped = generator.simulate(network, np.zeros(20), 1000, Process(), random)
    assert capped == 0
    assert data.actions.is_event.sum() == pytest.approx(1000 * 10 * 0.5 * 7, rel=0.02)
    assert (~data.actions.is_event).sum() == pytest.approx(1000 * 10 * 8 * 0.25, rel=0.02)


def test_an_exploding_topic_stops_at_the_cap():
    random = np.random.default_rng(0)
    network = generator.follower_network(20, random)
    data, capped = generator.simulate(network, np.full(40, 30.0), 5, Process(max_events=70), random)
    assert capped == 1
    assert np.bincount(data.actions.topic, data.actions.is_event).tolist() == [70] * 5


def test_more_topics_recover_the_truth_better():
    few, many = (
        pd.DataFrame(
            experiments.errors(Replicate(Design(10, topics), 0, k)) for k in range(4)
        ).mean()
        for topics in (30, 500)
    )
    assert many["omega_rmse"] < few["omega_rmse"] / 2
    assert many["xi_relative"] < 0.1


def test_xi_exposes_the_unpopular_account_and_pagerank_does_not():
    table = experiments.unpopular_account(seed=0).set_index("account")
    others = table.drop(2)
    assert table["xi_high"][2] < others["xi_low"].min() - 3
    assert others["pagerank"].min() < table["pagerank"][2] < others["pagerank"].max()


def test_intervals_cover_the_truth_when_events_repeat_within_a_week():
    design = COVERAGE_DESIGNS["100 weeks, half the topics twice"]
    covered = pd.DataFrame(experiments.coverage(Replicate(design, 2, k)) for k in range(40)).mean()
    assert 0.92 <= covered["xi"] <= 0.98 and 0.92 <= covered["rank"] <= 0.98


def test_replicates_do_not_depend_on_the_workers():
    plan = tables.Plan(accounts=[5, 6], topics=[20], replicates=2, max_events=30, seed=0)
    alone, shared = (tables.errors(plan, Threads(count), lambda *done: None) for count in (1, 3))
    assert_frame_equal(alone, shared)


def test_the_command_runs_the_flow_and_writes_tables_and_figures(tmp_path, prefect_url):
    flags = ["--accounts", 6, "--topics", 20, "--topics", 40, "--replicates", 1, "--ridge", 1]
    done = hazardrank("simulate", "--workdir", tmp_path, *flags, PREFECT_API_URL=prefect_url)
    assert done.returncode == 0, done.stderr
    assert "the unpopular one ranks 10 by Ξ" in done.stdout
    folder = tmp_path / "simulation"
    assert pd.read_csv(folder / "errors.csv")["topics"].tolist() == [20, 40]
    assert pd.read_csv(folder / "coverage.csv")["design"].tolist() == list(COVERAGE_DESIGNS)
    assert "6 accounts" in (folder / "errors.svg").read_text(encoding="utf-8")
    assert "PageRank" in (folder / "example.svg").read_text(encoding="utf-8")
