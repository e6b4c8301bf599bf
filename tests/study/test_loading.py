from datetime import date

import pytest

from hazardrank.base.errors import InputError
from hazardrank.study.files import input_files
from hazardrank.study.loading import load_study

INPUTS = '[inputs]\naccounts = "accounts.csv"\nposts = ["posts.csv"]\n'


@pytest.fixture
def load(tmp_path):
    def write_and_load(text, encoding="utf-8"):
        (tmp_path / "study.toml").write_bytes(text.encode(encoding))
        return load_study(tmp_path / "study.toml")

    return write_and_load


def test_only_inputs_are_required(load, tmp_path):
    study = load(INPUTS)
    assert (study.topics.per_week, study.topics.passes, study.topics.threshold) == (10, 5, 0.25)
    assert (study.model.at_risk, study.study.end, study.folder) == ("observed", None, tmp_path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_study_file_reads_alike_however_it_was_saved(load, encoding, newline):
    text = f'{INPUTS}[study]\nname = "Sénat"\nstart = "2024-01-01"\nend = 2024-02-01\n'
    about = load(text.replace("\n", newline), encoding).study
    assert (about.name, about.start, about.end) == ("Sénat", date(2024, 1, 1), date(2024, 2, 1))


@pytest.mark.parametrize(
    "text, message",
    [
        ("[topics]\ntreshold = 0.3", "line 5, [topics] treshold: unknown key."),
        ("[topics]\ntreshold = 0.3", "Did you mean [topics] threshold?"),
        ("[topics]\nridge = 1", "Did you mean [model] ridge?"),
        ("[topics]\nPer-Week = 1", "Did you mean [topics] per_week?"),
        ("[modle]\nridge = 1", "line 4, [modle]: unknown key. Did you mean [model]?"),
        ("[report]\nzzz = 1", "post_text, figures"),
        ("[topics]\nthreshold = 25", "25 cannot be used. It should be less than or equal to 1."),
        ("[topics]\nper_week = true", "True cannot be used"),
        ("[model]\nridge = -1", "greater than or equal to 0 or 'auto'"),
        ("[model]\nridge = nan", "line 5, [model] ridge"),
        ('[model]\nat_risk = "some"', "'observed' or 'all'"),
        ('[study]\nstart = "01/02/2024"', "Write dates as 2014-07-31."),
        ("[study]\nstart = 01/02/2024", "Write dates as 2014-07-31."),
        ("[study]\nstart = 0", "Write dates as 2014-07-31."),
        ("[study]\nstart = 2024-02-01\nend = 2024-01-01", "is after end (2024-01-01). Swap them."),
        ("[windows]\nspring = [2024-03-01]", "[windows] spring: this is not a window"),
        ("[windows]\nspring = [2024-03-01, 2024-01-01]", "Swap the dates."),
        ("[windows]\nall = [2024-01-01, 2024-03-01]", 'cannot be called "all"'),
        ("[study]\nname = “Senate”", "curly quotes"),
        ('leadership = "C:\\data\\scores.csv"', "Write paths with /"),
        ("[topics]\nthreshold = 0,25", "Write decimals with a point."),
        ("[inputs]", "Give each table and each key once."),
        ('[schedule]\ntimezone = "Mars/Olympus"', "no such time zone"),
    ],
)
def test_a_mistake_is_named_with_its_place_and_fix(load, text, message):
    with pytest.raises(InputError, match=r"study\.toml, ") as error:
        load(INPUTS + text)
    assert message in str(error.value)


@pytest.mark.parametrize(
    "text, message",
    [
        ("", r"\[inputs\]: this is required"),
        ('[inputs]\naccounts = "a"', "no source of posts"),
    ],
)
def test_what_is_missing_is_named(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


@pytest.mark.parametrize("line", ['token = "{}"', 'key_env = "{}%"', "key_env = {}"])
def test_a_key_pasted_into_the_study_file_is_not_repeated(load, line):
    with pytest.raises(InputError) as error:
        load(f'{INPUTS}[live]\nsource = "x"\nbudget = 1\n{line.format("made-up-key")}')
    assert "made-up-key" not in str(error.value)


def test_a_missing_study_file_points_to_init(tmp_path):
    with pytest.raises(InputError, match="hazardrank init"):
        load_study(tmp_path / "study.toml")


def test_a_missing_input_names_its_key(load, tmp_path):
    (tmp_path / "accounts.csv").touch()
    with pytest.raises(InputError, match=r"study\.toml, \[inputs\] posts: .*posts\.csv"):
        input_files(load(INPUTS))


def test_a_backslash_that_toml_took_for_a_line_break_is_explained(load):
    with pytest.raises(InputError, match="Write paths with /"):
        input_files(load(INPUTS.replace("accounts.csv", "data\\new.csv")))
