"""A roster's columns are told apart by their headers and their values."""

import json

import pyarrow as pa
import pytest

from hazardrank.pipeline.drafts import _as_csv
from hazardrank.readers.records import Account


@pytest.mark.parametrize("header", ["handle\n", "My list; 2020\n\nAccount\n", ""])
@pytest.mark.parametrize("mark", ";|")
def test_one_column_may_hold_several_handles_per_row(saved, header, mark):
    found = saved.roster(f"{header}ann{mark}ann4mayor\nbob\n")
    assert [a.handles for a in found.records] == [("ann", "ann4mayor"), ("bob",)]


def test_a_second_cell_under_one_header_is_no_handle(saved):
    assert saved.roster("handle\nann\ncy\nbob,Senate\n").rejects[0].line == 4


def test_party_affiliation_is_the_party_and_stays_a_control(saved):
    found = saved.roster("handle,Party affiliation\nann,R\n")
    account = Account("ann", ("ann",), party="Republican", extra={"party_affiliation": "R"})
    assert found == ([account], [], "")


def test_headers_that_hint_at_a_field_are_named_in_one_warning_until_settled(saved):
    content = "handle,Party (2018),Reported gender,Birth place\nann,R,F,Ohio\n"
    (warning,) = saved.roster(content).warnings.splitlines()
    assert 'party = "Party (2018)" and gender = "Reported gender"' in warning
    found = saved.roster(content, account_columns={"party": "Party (2018)", "gender": ""})
    assert (found.records[0].party, found.warnings) == ("Republican", "")


def test_unused_handles_are_named(saved):
    found = saved.roster("handle,campaign_handle,twitter_followers\nann,ann4mayor,120\n")
    assert "under 'campaign_handle' look like handles" in found.warnings


def test_gephis_id_and_label_are_read_by_their_values(saved):
    found = saved.roster("Id,Label,timeset\nAnn,Ann Lee,\n@bo,Bo,\n")
    assert [(a.handles, a.ids, a.name) for a in found.records] == [
        (("ann",), (), "Ann Lee"), (("bo",), (), "Bo"),
    ]  # fmt: skip
    assert found.warnings == ""
    counted = saved.roster("Id,Label\n0,ann\n1,bo\n").records
    assert [(a.handles, a.ids) for a in counted] == [(("ann",), ()), (("bo",), ())]
    assert [a.ids for a in saved.roster("id\nu17\nu18\n").records] == [("u17",), ("u18",)]


def test_a_persons_accounts_may_be_nested_records(saved):
    accounts = [{"id": "1", "screen_name": "Ann"}, {"id": "2", "screen_name": "ann4mayor"}]
    found = saved.roster(json.dumps([{"name": "Ann Lee", "accounts": accounts}]))
    assert found == ([Account("ann", ("ann", "ann4mayor"), ("1", "2"), "Ann Lee")], [], "")


def test_na_and_none_are_categories_and_codes_keep_their_zeros(saved):
    found = saved.roster(
        "handle,group,party,region,district,gender,notes\n"
        "ann,NA,None,NA,01,NA,NA\nbo,EU,D,EU,12,F,NA\n"
    )
    extra = {"region": "NA", "district": "01"}
    assert found.records[0] == Account("ann", ("ann",), group="NA", party="None", extra=extra)
    assert found.records[1].party == "Democrat"
    assert len(found.warnings.splitlines()) == 1


def test_shared_names_make_one_warning(saved):
    rows = "".join(f"a{n},Name{n // 2}\n" for n in range(50))
    (warning,) = saved.roster(f"handle,name\n{rows}").warnings.splitlines()
    assert "'Name0' (2)" in warning and "20 more" in warning


def test_a_drafted_roster_reads_back_as_it_was(saved):
    accounts = [
        (("ann", "ann_old"), ("11", "12"), "Lee"),
        ((), ("906123456789012352",), "Lee"),
        (("0",), ("0",), None),
        (("906123456789012353",), ("906123456789012353",), None),
        (("o'neil+x@firm.example",), (), "=1+1"),
        (("bo.bsky.example",), ("did:plc:bo",), '@bo, "B"; x|y'),
        ((), ("did:web:cy.example",), None),
        (("cy@far.example",), ("97",), "# one"),
        (("null", "x123456"), (), "'Tis Di"),
    ]
    cells = [(";".join(handles) or None, ";".join(ids) or None, n) for handles, ids, n in accounts]
    draft = _as_csv(pa.table(list(zip(*cells, strict=True)), names=["handle", "id", "name"]))
    found = saved.roster(draft)
    assert [(a.handles, a.ids, a.name) for a in found.records] == accounts
    assert found[1:] == ([], "")


def test_row_numbers_under_the_drafts_header_are_still_doubted(saved):
    assert 'id = ""' in saved.roster("handle,id,name,group\nann,1,,\nbo,2,,\n").warnings
