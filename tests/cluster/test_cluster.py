import os
import time
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hazardrank.base.errors import HazardrankError, InputError, TemporaryError
from hazardrank.flows import cluster, dask_workers
from hazardrank.models.hazard.estimator import estimate
from hazardrank.models.hazard.frames import model_data
from hazardrank.numerics.parallel import Threads
from hazardrank.pipeline.runner import run_stage
from hazardrank.simulation.experiments import Design, Replicate, errors
from hazardrank.study.settings.topics import TopicSettings
from hazardrank.topics.week import Week, find_topics
from tests.helpers import first_of
from tests.studies import small_study
from tests.topics.texts import babble

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("without_figures")]


def weekly_lda(workers, midway):
    weeks = [
        Week(babble(100, seed), TopicSettings(extra_seeds=1).replicates()) for seed in range(12)
    ]
    numbers = []
    for done, replicates in enumerate(workers.map(find_topics, weeks)):
        numbers += [[*t.posts, *t.probabilities] for topics in replicates for t in topics]
        if done == 1:
            midway()
    return np.concatenate(numbers)


def fit(workers, midway):
    random, size = np.random.default_rng(0), 4000
    actions = {
        "topic": random.integers(200, size=size),
        "time": random.random(size),
        "account": random.integers(12, size=size),
        "is_response": random.random(size) < 0.5,
    }
    follows = [(i, (i + step) % 12) for i in range(12) for step in (1, 2, 5)]
    data = model_data(
        pd.DataFrame(actions), pd.DataFrame(follows, columns=["follower", "followed"]), None
    )
    fitted = estimate(data, 1.0, workers=workers, on_iteration=lambda i, _: i == 1 and midway())
    assert fitted.converged
    return fitted.parameters().drop(columns="note").to_numpy()


def simulation(workers, midway):
    replicates = [Replicate(Design(accounts=6, topics=20), 0, number) for number in range(12)]
    rows = []
    for row in workers.map(errors, replicates):
        rows.append(list(row.values()))
        if len(rows) == 2:
            midway()
    return np.array(rows, float)


@pytest.fixture
def two_workers(processes):
    processes.have_workers(2)
    with cluster.workers(processes.address, None) as workers:
        yield workers


@pytest.mark.parametrize("work", first_of(1, [fit, weekly_lda, simulation]))
def test_a_cluster_gives_the_local_result_even_when_a_worker_is_killed(
    work, processes, two_workers
):
    local = work(Threads(1), lambda: None)
    for midway in (lambda: None, processes.kill_worker):
        np.testing.assert_allclose(work(two_workers, midway), local, rtol=0, atol=1e-10)
    assert len(processes.workers) == 1


def test_a_study_with_further_seeds_has_the_same_tables_on_a_cluster(two_workers, tmp_path):
    study = small_study(tmp_path)
    study.edit("extra_seeds = 0", "extra_seeds = 2")
    spread = ("topics", "events", "estimate", "validation")
    study.run("collect", "classify", *spread)
    scores = study.table("out_validation")
    local = {name: study.table(name) for name in ("core_post_topics", "core_estimates")}
    for stage in spread:
        run_stage(stage, replace(study.context(forced=True), workers=two_workers))
    for name, table in local.items():
        assert set(table["replicate"]) == {0, 1, 2}
        pd.testing.assert_frame_equal(study.table(name), table, rtol=0, atol=1e-8)
    assert scores.groupby("task")["score"].count().all()
    pd.testing.assert_frame_equal(study.table("out_validation"), scores, rtol=0, atol=1e-8)


def test_shards_are_spread_and_stay_where_they_were_put(processes, two_workers):
    shards = two_workers.hold(["a", "b"])
    places = shards.map(lambda shard, mark: (shard + mark, os.getpid()), "!")
    assert [text for text, _ in places] == ["a!", "b!"]
    assert {pid for _, pid in places} == {worker.pid for worker in processes.workers}
    assert shards.map(lambda shard: os.getpid()) == [pid for _, pid in places]
    assert two_workers.count == 2


def test_results_come_in_order_however_long_each_takes(two_workers):
    waits = [1.2, *[0] * 20, 0.1]
    assert list(two_workers.map(lambda wait: time.sleep(wait) or wait, waits)) == waits


def test_a_workers_error_reaches_the_caller_as_it_is(two_workers):
    def refuse(item):
        raise InputError(f"no {item}")

    with pytest.raises(InputError, match="no 7"):
        list(two_workers.map(refuse, [7]))


def test_workers_with_other_code_are_refused(two_workers, monkeypatch):
    monkeypatch.setattr(dask_workers, "checksum", lambda *parts, libraries: f"copy {os.getpid()}")
    with pytest.raises(HazardrankError, match="do not run this version"):
        list(two_workers.map(abs, [1]))


def test_losing_every_worker_or_the_scheduler_ends_the_wait(own_processes, monkeypatch):
    monkeypatch.setattr(dask_workers, "_NO_WORKER_SECONDS", 0.5)
    monkeypatch.setattr(dask_workers, "_CONNECT_SECONDS", 5)
    own_processes.have_workers(1)
    with cluster.workers(own_processes.address, None) as workers:
        shards = workers.hold([-1])
        assert shards.map(abs) == [1]
        own_processes.kill_worker()
        with pytest.raises(TemporaryError, match="has had no worker"):
            shards.map(abs)
        own_processes.stop()
        with pytest.raises(TemporaryError, match="stopped answering"):
            shards.map(abs)


def test_an_absent_scheduler_is_reported_only_when_there_is_work(unused_address, monkeypatch):
    monkeypatch.setattr(dask_workers, "_CONNECT_SECONDS", 0.5)
    with cluster.workers(unused_address, None) as workers:
        assert list(workers.map(abs, [])) == []
        with pytest.raises(TemporaryError, match=f"No Dask scheduler answers at {unused_address}"):
            list(workers.map(abs, [1]))


@pytest.mark.parametrize("address", ["tcp://127.0.0.1", "web://127.0.0.1:1", "127.0.0.1:port"])
def test_a_malformed_address_is_explained(address):
    with (
        pytest.raises(HazardrankError, match="correct scheduler"),
        cluster.workers(address, None) as workers,
    ):
        list(workers.map(abs, [1]))


def test_a_missing_extra_is_named(unused_address, monkeypatch):
    monkeypatch.setattr(cluster, "find_spec", lambda name: None)
    with pytest.raises(HazardrankError, match="dask extra"), cluster.workers(unused_address, None):
        pass


def test_with_no_address_the_work_stays_on_threads():
    with cluster.workers(None, 3) as workers:
        assert workers.count == 3
        assert set(workers.map(lambda _: os.getpid(), range(5))) == {os.getpid()}
