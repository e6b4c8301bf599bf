"""`hazardrank.run` and `hazardrank.load`, as a notebook uses them."""

import shutil
import subprocess
import sys
import threading
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from nbclient import NotebookClient

import hazardrank
from tests import studies

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
UNTOUCHED = """
import gc, logging, os, signal, sys, warnings
import matplotlib, numpy, pandas, psutil
import hazardrank

def state():
    return (
        dict(os.environ), os.getcwd(), gc.get_threshold(), gc.isenabled(), list(warnings.filters),
        signal.getsignal(signal.SIGINT), logging.root.level, list(logging.root.handlers),
        numpy.geterr(), numpy.random.get_state()[1].tolist(), dict(dict.items(matplotlib.rcParams)),
    )

before = state()
results = hazardrank.run(sys.argv[1])
assert [now for now, then in zip(state(), before) if now != then] == []
assert "prefect" not in sys.modules and not psutil.Process().children()
print(len(results.influence))
"""


def test_run_starts_no_server_and_changes_no_setting(tmp_path):
    study = studies.small_study(tmp_path)
    command = [sys.executable, "-c", UNTOUCHED, study.file]
    environment = {k: v for k, v in studies.user_environment().items() if not k.startswith("KMP_")}
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert (done.returncode, done.stdout) == (0, "32\n"), done.stderr
    assert not (study.root / "work" / "prefect").exists()
    assert "Nothing to do" in studies.hazardrank("run", study.file).stderr


def test_results_hold_what_the_files_hold(study):
    results = hazardrank.load(study.root / "work")
    for name in ("influence", "parameters", "regressions", "validation"):
        frame, file = getattr(results, name), study.result(f"{name}.csv")
        assert list(frame.columns) == list(file.columns)
        numbers = file.dropna(axis=1, how="all").select_dtypes("number")
        pd.testing.assert_frame_equal(frame[numbers.columns], numbers, check_dtype=False)
    assert list(results.findings.columns) == ["code", "message"]
    assert results.summary["versions"]["hazardrank"] == hazardrank.__version__
    assert results.report.is_file() and "'Small': 16 accounts" in repr(results)


def test_run_raises_what_the_command_prints(study):
    study.edit("per_week", "per_weak")
    with pytest.raises(hazardrank.InputError) as raised:
        hazardrank.run(str(study.file))
    assert studies.hazardrank("run", study.file).stderr == f"Error: {raised.value}\n"


def test_a_studys_warnings_are_not_silent(study):
    study.edit("\n", "\nnot a post\n", file="posts.csv")
    with pytest.warns(hazardrank.StudyWarning) as caught:
        hazardrank.run(study.file)
    assert any("1 row could not be read" in str(each.message) for each in caught)


def test_run_waits_for_the_commands_lock(study, monkeypatch):
    hold = (
        "import pathlib, sys; from hazardrank.pipeline.locks import sole_writer\n"
        "with sole_writer(pathlib.Path(sys.argv[1]), print): print(flush=True); sys.stdin.read()"
    )
    command, said = [sys.executable, "-c", hold, study.root / "work"], []
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()

        def let_go(message):
            said.append(message)
            threading.Timer(0.2, other.stdin.close).start()

        monkeypatch.setattr("hazardrank.api.running._log.warning", let_go)
        assert hazardrank.run(study.file).summary["accounts"] == 16
    assert "Another run is writing" in said[0]


def test_load_names_what_is_missing_or_damaged(study, tmp_path):
    with pytest.raises(hazardrank.InputError, match="there are no results here"):
        hazardrank.load(tmp_path / "nowhere")
    (study.root / "work" / "results" / "tables" / "influence.parquet").write_text("cut")
    with pytest.raises(hazardrank.InputError, match=r"influence\.parquet.*--only report --force"):
        hazardrank.load(study.root / "work")


@pytest.mark.thorough
def test_the_example_notebook_runs(tmp_path, monkeypatch):
    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path / name))
    notebook = nbformat.read(shutil.copy(ROOT / "examples" / "tour.ipynb", tmp_path), 4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert all(cell.outputs for cell in cells[1:])
    assert "Log partial likelihood" in str(cells)
