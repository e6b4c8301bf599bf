import pytest

from hazardrank.base import publish


@pytest.fixture(params=["atomic exchange", "two renames"])
def results(request, tmp_path, monkeypatch):
    if request.param == "two renames":
        monkeypatch.setattr(publish, "_exchange", lambda first, second: False)
    write(tmp_path / "results", kept="1", dropped="1")
    return tmp_path / "results"


def write(target, **files):
    with publish.replacing(target) as folder:
        for name, text in files.items():
            (folder / name).write_text(text)


def contents(folder):
    return {path.name: path.read_text() for path in folder.rglob("[!.]*") if path.is_file()}


def test_new_results_replace_ours_and_spare_the_users(results):
    (results / "mine").mkdir()
    (results / "mine" / "notes").write_text("mine")
    for _ in range(2):
        write(results, kept="2")
    assert contents(results) == {"kept": "2", "notes": "mine"}
    assert [path.name for path in results.parent.iterdir()] == ["results"]


def test_a_failure_leaves_the_old_results(results):
    with pytest.raises(TypeError):
        write(results, kept="2", dropped=None)
    assert contents(results) == {"kept": "1", "dropped": "1"}


def test_results_stranded_between_two_renames_come_back(results):
    results.rename(results.with_name(".results.old"))
    with pytest.raises(TypeError):
        write(results, kept=None)
    assert contents(results) == {"kept": "1", "dropped": "1"}


def test_results_are_whole_until_a_file_goes(results):
    assert publish.is_whole(results)
    (results / "kept").unlink()
    assert not publish.is_whole(results)
