"""The user's stop words and topics, and the cut of common words."""

from datetime import date, timedelta

import pytest
from pydantic import ValidationError

from hazardrank.base.errors import InputError
from hazardrank.report.sharing import settings
from hazardrank.study.settings.topics import TopicSettings
from hazardrank.tasks import topics
from hazardrank.topics.common_words import periods, to_cut
from hazardrank.topics.user_words import stop_words
from hazardrank.warehouse.connect import in_memory
from tests.helpers import context_for, given
from tests.studies import small_study
from tests.topics.test_stage import put, stored

MONDAYS = [date(2024, 1, 1) + timedelta(weeks=n) for n in range(8)]


def mail(weeks, prefix="Fw:"):
    """Each week has subjects of its own."""
    return [
        (f"{n}-{i}", MONDAYS[n], f"{prefix} subject{n}x{i % 3} detail{n}x{i % 6}")
        for n in weeks
        for i in range(30)
    ]


@pytest.fixture
def run(tmp_path):
    def run(db, posts, **keys):
        put(db, posts)
        context = context_for(tmp_path, topics={"extra_seeds": 0, "per_week": 3} | keys)
        summary = topics.run(db, context)
        db.check("topics")
        return summary, context.warnings

    return run


def top_words(db):
    return {word for words in db.table("core_topics")["words"] for word in words}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_of_stop_words_is_read_as_posts_are(tmp_path, encoding):
    text = "# my list\r\nFW:, Don't\n#Tag  # a note\n\nIRMAK ışık\n教育预算"
    (tmp_path / "stop.txt").write_text(text, encoding)
    study = context_for(tmp_path, topics={"stop_words": "stop.txt"}).study
    assert " ".join(sorted(stop_words(study))) == "dont fw irmak işik tag 教育 教育预算 育预 预算"


def test_stop_words_leave_topics_and_hashtags(warehouse, run):
    run(warehouse, mail([0]), stop_words=["FW"])
    assert "fw" not in top_words(warehouse)
    assert "subject0x0" in top_words(warehouse)
    run(warehouse, mail([0], "#fw #pier"), stop_words=["#FW"], method="hashtags")
    assert top_words(warehouse) == {"#pier"}


def test_an_edit_to_the_file_renews_the_stage_and_its_weeks(tmp_path):
    study = small_study(tmp_path)
    study.edit("[topics]", '[topics]\nstop_words = "stop.txt"')
    (tmp_path / "stop.txt").write_text("")
    study.run("collect", "classify", "topics")
    word = study.table("core_topics")["words"][0][0]
    (tmp_path / "stop.txt").write_text(word)
    assert study.run("topics") == ["topics"]
    assert not any(word in words for words in study.table("core_topics")["words"])


def test_bad_stop_words_get_a_fix(tmp_path):
    with pytest.raises(InputError, match=r'\[topics\] stop_words: there is no file "fw, re"'):
        stop_words(context_for(tmp_path, topics={"stop_words": "fw, re"}).study)
    with pytest.raises(ValidationError, match="neither a list of words nor a path; write"):
        TopicSettings(stop_words=["fw", 3])


def test_the_report_hides_where_the_file_is(tmp_path):
    study = context_for(tmp_path, topics={"stop_words": str(tmp_path / "stop.txt")}).study
    assert settings(study)["topics"]["stop_words"] == "…/stop.txt"


def test_small_weeks_are_joined_into_periods():
    sizes = dict(zip(MONDAYS, [5, 150, 50, 900, 200, 600, 10, 10], strict=True))
    assert periods(sizes) == [MONDAYS[:3], MONDAYS[3:4], MONDAYS[4:5], MONDAYS[5:]]
    assert periods(dict.fromkeys(MONDAYS, 10)) == [[monday] for monday in MONDAYS]
    assert periods({}) == []


def test_a_word_is_cut_if_common_in_three_quarters_of_the_periods():
    common = [{"işik": "ışık", "b": "b"}, {"işik": "ışık", "b": "b"}, {"işik": "işik"}, {}]
    assert to_cut(common) == [("ışık", 0.75, "işik")]


def test_filler_is_pointed_out_and_then_cut_but_subjects_stay(warehouse, run):
    summary, _ = run(warehouse, mail(range(4)))
    assert 'most topics have fw among their top words (see common_words = "cut"' in summary
    summary, warnings = run(warehouse, mail(range(4)), common_words="cut")
    assert summary.endswith("0 posts joined none; 1 common word cut (fw)")
    assert warnings == []
    assert "fw" not in top_words(warehouse)
    assert "subject0x0" in top_words(warehouse)


def test_too_few_weeks_cut_nothing_and_say_so(warehouse, run):
    _, (warning,) = run(warehouse, mail(range(3)), common_words="cut")
    assert "cut nothing" in warning
    assert "fw" in top_words(warehouse)


@pytest.mark.parametrize(("prefix", "renewed"), [("Fw:", 2), ("", 6)])
def test_new_weeks_renew_the_old_only_if_they_change_the_cut(warehouse, run, prefix, renewed):
    run(warehouse, mail(range(4)), common_words="cut")
    posts, fresh = mail(range(4)) + mail([4, 5], prefix), in_memory()
    assert f"({renewed} new or changed)" in run(warehouse, posts, common_words="cut")[0]
    run(fresh, posts, common_words="cut")
    assert stored(warehouse) == stored(fresh)
    assert warehouse.rows("topics/common_words") == fresh.rows("topics/common_words")


def test_a_column_gives_a_topic_for_each_week_and_label(warehouse, run):
    posts = [("a", MONDAYS[0], ""), ("b", MONDAYS[0], ""), ("c", MONDAYS[1], "x y")]
    run(warehouse, posts)
    with pytest.raises(InputError, match=r"no post of the study has a topic.*post_columns"):
        run(warehouse, posts, method="column")
    labels = {"a": ["Tax", "O'Hare"], "b": [], "c": ["Tax"], "outside the study": ["Tax"]}
    rows = [(post, "ann", MONDAYS[0], "", each) for post, each in labels.items()]
    given(warehouse, "raw_posts", "post_id author time text topics", *rows)
    summary, _ = run(warehouse, posts, method="column")
    assert summary == "3 topics in 2 weeks; 1 post joined none"
    assert [row[1:3] for row in stored(warehouse)[1]] == [
        ("a", "2024-01-01/O'Hare"), ("a", "2024-01-01/Tax"), ("c", "2024-01-08/Tax"),
    ]  # fmt: skip
    assert "(2 new or changed)" in run(warehouse, posts)[0]
