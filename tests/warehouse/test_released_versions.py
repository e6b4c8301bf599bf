"""A warehouse that a release wrote opens whole.

version-1/ holds a made-up study, and the warehouse that release 0.1 left after collecting it from
the fake X and from a file.
"""

import lzma
import shutil
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from hazardrank.pipeline.graph import NAMES
from hazardrank.warehouse import queries
from hazardrank.warehouse.connect import open_warehouse
from tests.live.fake_x import KEY, FakeX
from tests.studies import Folder


@pytest.fixture
def released(tmp_path):
    shutil.copytree(Path(__file__).with_name("version-1"), tmp_path / "study")
    study = Folder(tmp_path / "study")
    (study.root / "work").mkdir()
    packed = (study.root / "warehouse.duckdb.xz").read_bytes()
    (study.root / "work" / "warehouse.duckdb").write_bytes(lzma.decompress(packed))
    return study


def tables_of(study):
    with duckdb.connect(study.root / "work" / "warehouse.duckdb", read_only=True) as connection:
        names = [name for (name,) in connection.execute("SHOW TABLES").fetchall()]
        return {name: connection.table(name).to_arrow_table() for name in names}


def test_every_row_of_every_table_is_kept(released):
    before = tables_of(released)
    assert before.pop("meta_schema")["version"].to_pylist() == [1]
    assert all(len(before[name]) for name in before if name.startswith("live_p"))
    with open_warehouse(released.root / "work" / "warehouse.duckdb") as db:
        assert db.version == len(queries.migrations()) > 1
    after = tables_of(released)
    assert [
        n for n, old in before.items() if not after[n].select(old.column_names).equals(old)
    ] == []


def test_the_study_runs_on_buys_nothing_again_and_keeps_its_numbers(released, monkeypatch):
    before = tables_of(released)
    monkeypatch.setenv("X_BEARER_TOKEN", KEY)
    with FakeX() as x:
        for number, handle in enumerate(before["raw_accounts"]["account"].to_pylist(), 1):
            x.add_user(str(number), handle)
        released.edit("API_URL", x.url)
        assert released.behind() == list(NAMES)
        assert tables_of(released)["meta_schema"].num_rows == 1  # Looking migrates nothing.
        released.run()
        assert x.requests == []
    after = tables_of(released)
    assert set(before["live_pages"]["body"].to_pylist()) <= set(
        after["live_pages"]["body"].to_pylist()
    )
    assert after["live_facts"]["name"].to_pylist() == ["reader"]  # The pages were read anew.
    for name, columns in {
        "live_walks": ["walk_id", "since", "until", "state"],
        "core_posts": ["post_id", "account", "kind"],
        "out_parameters": ["account", "alpha", "beta"],
        "out_influence": ["window", "account", "xi", "rank"],
        "out_pull": ["window", "account", "pull", "pull_low"],
    }.items():
        old, new = (tables[name].select(columns).to_pandas() for tables in (before, after))
        pd.testing.assert_frame_equal(new, old, rtol=1e-5, atol=1e-8)
