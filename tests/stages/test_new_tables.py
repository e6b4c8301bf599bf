"""A result table that no migration creates."""

import duckdb
import pandas as pd
import pytest

from hazardrank.base.errors import HazardrankError
from hazardrank.forgetting.requests import Request
from hazardrank.pipeline.erasing import erase
from hazardrank.pipeline.graph import WRITER_OF
from hazardrank.pipeline.runner import opened
from hazardrank.report.exports import write_tables
from tests.report.made_up import made_up, read

pytestmark = pytest.mark.slow


def test_it_has_the_columns_that_were_last_written(warehouse):
    warehouse.fill("out_new", "report/rejected_rows", post_text=True)
    assert list(warehouse.table("out_new")) == ["file", "line", "reason", "raw"]
    warehouse.replace("out_new", pd.DataFrame({"line": ["one"]}))
    warehouse.append("out_new", pd.DataFrame({"line": ["two"]}))
    assert warehouse.table("out_new").to_dict("list") == {"line": ["one", "two"]}


def test_a_failed_stage_leaves_it_as_it_was(warehouse):
    warehouse.replace("out_new", pd.DataFrame({"a": [1]}))
    with pytest.raises(ZeroDivisionError), warehouse.transaction():
        warehouse.replace("out_new", pd.DataFrame({"b": [2]}))
        raise ZeroDivisionError
    assert warehouse.table("out_new").to_dict("list") == {"a": [1]}


def test_other_tables_keep_the_columns_of_their_migration(warehouse):
    for table in ("out_lead", "core_new"):
        with pytest.raises(duckdb.Error):
            warehouse.replace(table, pd.DataFrame({"a": [1]}))


def test_it_is_published_as_text_and_internal_tables_are_not(tmp_path):
    db = made_up(accounts=3, weeks=1)
    db.replace("out_new", pd.DataFrame({"name": pd.Categorical(["=1+1"])}))
    tables = read(db, tmp_path).tables
    assert not {"pull", "weekly_pull", "measures", "fit", "lead", "overturned"} & tables.keys()
    write_tables({"new": tables["new"]}, tmp_path)
    assert list(pd.read_csv(tmp_path / "tables/new.csv")["name"]) == ["'=1+1"]

    db.replace("out_accounts", pd.DataFrame({"a": [1]}))
    with pytest.raises(HazardrankError, match="already have a table called accounts"):
        read(db, tmp_path)


@pytest.mark.parametrize("stage_still_exists", [True, False])
def test_forget_erases_it_and_it_can_be_written_again(study, monkeypatch, stage_still_exists):
    if stage_still_exists:
        monkeypatch.setitem(WRITER_OF, "out_new", "lead")
    account = study.table("core_posts")["account"][0]
    with opened(study.context()) as db:
        db.replace("out_new", pd.DataFrame({"account": [account]}))
    erase(study.context(), Request([], [account]), lambda forgotten: None)
    with opened(study.context(), read_only=True) as db:
        assert "out_new" not in db.result_tables()
    with opened(study.context()) as db:
        db.replace("out_new", pd.DataFrame({"account": ["other"]}))
    assert list(study.table("out_new")["account"]) == ["other"]
