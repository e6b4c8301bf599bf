import pytest

from benchmarks.harness import run_stages
from hazardrank.demo.community import write
from hazardrank.demo.recovery import recovery
from hazardrank.warehouse.connect import open_warehouse
from tests.helpers import given

pytestmark = pytest.mark.slow


def test_the_pipeline_recovers_the_truth_from_the_text(tmp_path):
    study = write(tmp_path, accounts=16, weeks=20)
    run_stages(study, tmp_path / "work", "influence")
    with open_warehouse(tmp_path / "work" / "warehouse.duckdb", read_only=True) as db:
        found = recovery(db, tmp_path)
        kinds = {kind for (kind,) in db.connection.sql("SELECT kind FROM core_posts").fetchall()}
        assert db.count("raw_rejects") == 0
    assert kinds == {"post", "retweet", "reply", "quote", "mention"}
    assert len(found.values) == 4 * 16
    assert (found.scores["correlation"] > 0.8).all()


def test_estimates_are_those_of_the_whole_period(warehouse):
    given(warehouse, "out_parameters", "account alpha beta", ("a", 0.5, -0.5))
    rows = [("all", "a", 2.0, 0.1, 7), ("spring", "a", 3.0, 0.1, 7)]
    given(warehouse, "out_influence", "window account xi pagerank followers", *rows)
    assert warehouse.rows("demo/estimates") == [("a", 0.5, -0.5, 2.0, 7)]


def test_there_is_no_recovery_without_a_truth_or_without_estimates(warehouse, tmp_path):
    assert recovery(warehouse, tmp_path) is None
    write(tmp_path, accounts=4, weeks=1)
    assert recovery(warehouse, tmp_path) is None
