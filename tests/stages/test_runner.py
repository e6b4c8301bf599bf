"""Fingerprints decide what runs, and a rerun gives what a run from scratch would."""

import shutil
from dataclasses import replace

import pandas as pd
import pytest

from hazardrank.base import code
from hazardrank.base.errors import HazardrankError, InputError
from hazardrank.pipeline.graph import NAMES, select
from hazardrank.pipeline.runner import require_upstream, run_stage, survey
from hazardrank.warehouse import queries
from hazardrank.warehouse.database import DataCheckError
from tests.studies import Folder, small_study

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("without_figures")]

RELEASED = ["collect", "classify", "topics", "events", "estimate", "influence", "regress", "report"]


def from_scratch(study, tmp_path):
    shutil.copytree(study.root, tmp_path / "scratch", ignore=shutil.ignore_patterns("work"))
    fresh = Folder(tmp_path / "scratch")
    fresh.run(*NAMES[:-1])
    return fresh


def test_a_second_run_skips_everything_even_after_the_study_moved(study):
    assert study.behind() == []
    assert study.run() == []


FROM_THE_FIT = "estimate influence regress validation lead report"


@pytest.mark.parametrize(
    "old, new, stale",
    [
        ('name = "Small"', 'name = "Other"', "report"),
        ("[windows]", "[regression]\ncontrols = []\n[windows]", "regress report"),
        ("2024-01-14", "2024-01-21", "pull influence lead regress report"),
        (
            "ridge = 1.0",
            'ridge = 1.0\nmean_activity = "per_week"',
            "influence lead regress validation report",
        ),
        ("ridge = 1.0", "ridge = 2.0", FROM_THE_FIT),
        ("ridge = 1.0", 'at_risk = "all"', f"findings events pull {FROM_THE_FIT}"),
        ("per_week = 4", "per_week = 4\nseed = 1", f"topics events {FROM_THE_FIT}"),
        ("ridge = 1.0", 'responses = "followed"', " ".join(NAMES[1:])),
        ('name = "Small"', 'name = "Small"\nend = 2024-01-28', " ".join(NAMES[1:])),
    ],
)
def test_a_changed_setting_makes_stale_only_what_follows_from_it(study, old, new, stale):
    study.edit(old, new)
    assert set(study.behind()) == set(stale.split())


def test_the_released_stages_one_by_one_give_every_result(tmp_path):
    study = small_study(tmp_path)
    for name in RELEASED:
        require_upstream(study.context(), select(only=name))
        assert name in study.run(*select(only=name))
    assert study.behind() == []
    assert study.result("influence.csv")["pull"].notna().all()
    assert study.result("validation.csv")["score"].notna().any()


def test_a_stages_warnings_do_not_reach_the_next_through_their_context(study):
    study.edit("\n", "\nnot a post\n", file="posts.csv")
    context = study.context(forced=True)
    first, second = (run_stage(name, context) for name in ("collect", "classify"))
    assert "could not be read" in first.warnings[0]
    assert first.warnings[0] not in second.warnings


def test_what_cannot_change_a_result_changes_nothing(study):
    study.edit("ridge = 1.0", '# a note\n[compute]\nthreads = 1\n[schedule]\ncron = "0 0 * * *"')
    (study.root / "posts.csv").touch()
    assert study.behind() == []


def test_a_changed_setting_reruns_only_what_follows_from_it(study):
    before = study.result("parameters.csv")
    study.edit("ridge = 1.0", "ridge = 20.0")
    assert study.run() == FROM_THE_FIT.split()
    assert study.result("parameters.csv")["alpha"].std() < before["alpha"].std()


def test_new_scores_leave_the_topics_and_the_fit_alone(study):
    scores = pd.read_csv(study.root / "scores.csv")
    scores.assign(leadership=1 - scores["leadership"]).to_csv(
        study.root / "scores.csv", index=False
    )
    assert study.run() == ["collect", "findings", "regress", "report"]


def test_changed_code_makes_its_stage_stale(study, monkeypatch):
    real = code.checksum
    monkeypatch.setattr(code, "checksum", lambda m: "new" if m.endswith("regress") else real(m))
    assert study.behind() == ["regress", "report"]


def test_a_deleted_result_is_written_again(study):
    (study.root / "work" / "results" / "influence.csv").unlink()
    assert study.run() == ["report"]


def test_a_stale_or_missing_upstream_stage_names_the_command_to_run(study):
    study.edit("per_week = 4", "per_week = 5")
    require_upstream(study.context(), ["topics"])
    with pytest.raises(
        HazardrankError, match=r"\[topics\] changed. Run: hazardrank .* --from topics"
    ):
        require_upstream(study.context(), ["estimate"])
    shutil.rmtree(study.root / "work")
    with pytest.raises(HazardrankError, match=r"needs collect, which is missing.*--from collect"):
        require_upstream(study.context(), ["estimate"])
    assert {status.state for status in survey(study.context())} == {"missing"}


def test_loading_twice_or_from_overlapping_files_changes_nothing(study):
    before = len(study.table("raw_posts"))
    assert study.run("collect", forced=True) == ["collect"]
    shutil.copy(study.root / "posts.csv", study.root / "posts-again.csv")
    assert study.run(*NAMES[:-1]) == ["collect", "classify", "findings"]
    (study.root / "posts.csv").unlink()
    assert study.run(*NAMES[:-1]) == ["collect", "classify", "findings"]
    assert len(study.table("raw_posts")) == len(study.table("raw_post_copies")) == before


def test_a_file_is_not_read_again_when_a_second_one_joins_it(study):
    shutil.copy(study.root / "posts.csv", study.root / "posts-next.csv")
    said = []
    run_stage("collect", replace(study.context(), log=said.append))
    read = [line.partition(":")[0] for line in said if line.startswith("posts")]
    assert read == ["posts-next.csv"]
    assert set(study.table("raw_post_copies")["source"]) == {"posts.csv", "posts-next.csv"}


def test_a_bad_row_is_kept_with_its_file_line_and_reason(study):
    posts = pd.read_csv(study.root / "posts.csv", dtype=str)
    posts.loc[3, "created_at"] = "last Tuesday"
    posts.to_csv(study.root / "posts.csv", index=False)
    study.run("collect")
    [reject] = study.table("raw_rejects").itertuples()
    assert (reject.file, reject.line) == ("posts.csv", 5)
    assert "last Tuesday" in reject.reason and posts.loc[3, "id"] in reject.raw
    assert len(study.table("raw_posts")) == len(posts) - 1
    assert study.table("meta_warnings")["message"].str.contains("posts.csv, line 5").any()


def test_an_empty_roster_is_named_and_the_last_good_tables_stay(study):
    (study.root / "accounts.csv").write_text("handle\n")
    with pytest.raises(InputError, match=r"accounts\.csv"):
        study.run("collect")
    assert len(study.table("raw_accounts")) == 16


def test_a_stage_that_fails_a_data_check_is_not_published(study, monkeypatch):
    before, real = study.table("core_actions"), queries.text
    doubled = f"FROM ({real('events/actions')}), range(2) SELECT * EXCLUDE (range)"
    monkeypatch.setattr(queries, "text", lambda n: doubled if n == "events/actions" else real(n))
    study.edit("ridge = 1.0", 'at_risk = "all"')
    with pytest.raises(DataCheckError, match="A post appears at most once in a topic"):
        study.run("events")
    pd.testing.assert_frame_equal(study.table("core_actions"), before)
    assert "events" in study.behind()


def test_a_study_that_grows_equals_one_from_scratch(study, tmp_path):
    posts = pd.read_csv(study.root / "posts.csv", dtype=str)
    is_new = posts["created_at"] >= "2024-01-25"
    posts[~is_new].to_csv(study.root / "posts.csv", index=False)
    study.run(*NAMES[:-1])
    posts[is_new].sample(frac=1, random_state=0).to_csv(study.root / "posts-new.csv", index=False)
    study.run(*NAMES[:-1])

    fresh = from_scratch(study, tmp_path)
    assert study.table("out_fit")["warm_start"].item()
    assert not fresh.table("out_fit")["warm_start"].item()
    for table in ("core_actions", "out_parameters", "out_influence", "out_pull", "out_regressions"):
        pd.testing.assert_frame_equal(study.table(table), fresh.table(table), rtol=1e-6, atol=1e-8)


def test_many_files_with_the_same_problem_get_one_warning(study):
    for name in ("ann", "bo", "cy"):
        (study.root / "timelines").mkdir(exist_ok=True)
        (study.root / "timelines" / f"{name}.csv").write_text("time,text\n2024-01-02 10:00:00,Hi\n")
    study.edit('"posts*.csv"', '"posts*.csv", "timelines"')
    study.run("collect")
    [warning] = study.table("meta_warnings").query("stage == 'collect'")["message"]
    assert warning.startswith("timelines/ann.csv") and warning.endswith("2 more files.")


def test_responses_that_join_no_topic_point_to_the_topics(study):
    study.edit("per_week = 4", "threshold = 1")
    with pytest.raises(HazardrankError, match=r"none joined a topic.*\[topics\]"):
        study.run()
