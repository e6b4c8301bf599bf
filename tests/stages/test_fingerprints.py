"""Parts of a fingerprint that change without any change to a table or a setting."""

from hazardrank.pipeline.fingerprints import fingerprint
from hazardrank.warehouse import queries
from tests.helpers import context_for, given


def changed_parts(before, after):
    return [part for part in before | after if before.get(part) != after.get(part)]


def test_an_edited_data_check_changes_only_its_own_stages_fingerprint(
    warehouse, tmp_path, monkeypatch
):
    context, real = context_for(tmp_path), queries.text
    before = {name: fingerprint(warehouse, context, name) for name in ("classify", "events")}

    edited = "checks/classify/posts_are_unique"
    monkeypatch.setattr(queries, "text", lambda name: "SELECT 1" if name == edited else real(name))
    after = {name: fingerprint(warehouse, context, name) for name in before}

    assert changed_parts(before["classify"], after["classify"]) == ["hazardrank's code"]
    assert before["events"] == after["events"]


def test_a_new_warning_changes_the_fingerprint_of_the_report_but_not_of_the_next_stage(
    warehouse, tmp_path
):
    context = context_for(tmp_path)
    before = {name: fingerprint(warehouse, context, name) for name in ("report", "events")}

    given(warehouse, "meta_warnings", "stage message", ("classify", "Check the roster."))
    after = {name: fingerprint(warehouse, context, name) for name in before}

    assert changed_parts(before["report"], after["report"]) == ["the result of classify"]
    assert before["events"] == after["events"]
