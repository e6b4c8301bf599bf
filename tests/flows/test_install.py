"""What users install holds all that it needs. Dependencies are borrowed, so nothing is fetched."""

import subprocess
import sys
import sysconfig
import venv
from pathlib import Path
from zipfile import ZipFile

import pytest

from tests.studies import hazardrank

ROOT = Path(__file__).parents[2]


def pip(*arguments):
    subprocess.run([sys.executable, "-m", "pip", "--quiet", *map(str, arguments)], check=True)


def wheel_of(source, folder):
    pip("wheel", "--no-deps", "--no-index", "--no-build-isolation", "--wheel-dir", folder, source)
    [wheel] = folder.glob("*.whl")
    return wheel


def test_a_wheel_runs_the_demo_from_a_folder_with_a_tasks_py_of_its_own(tmp_path, prefect_url):
    home, elsewhere = tmp_path / "venv", tmp_path / "elsewhere"
    venv.create(home)
    wheel = wheel_of(ROOT, tmp_path / "dist")
    pip("--python", home / "bin" / "python", "install", "--no-deps", "--no-index", wheel)
    [site] = home.glob("lib/*/site-packages")
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    elsewhere.mkdir()
    for name in ("tasks.py", "flows.py"):
        (elsewhere / name).write_text("raise SystemExit('this is the user\\'s own')")

    command = home / "bin" / "hazardrank"
    done = hazardrank("demo", cwd=elsewhere, command=command, PREFECT_API_URL=prefect_url)
    assert done.returncode == 0, done.stderr
    assert "synthetic" in done.stdout
    assert (elsewhere / "hazardrank-demo" / "results" / "report.html").is_file()
    assert not (site / "sql").exists()


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_a_git_url_gives_a_wheel_with_every_committed_source_file(tmp_path):
    listing = ["git", "ls-tree", "-r", "--name-only", "HEAD", "flows", "tasks", "hazardrank", "sql"]
    committed = subprocess.check_output(listing, cwd=ROOT, text=True).split()
    with ZipFile(wheel_of(f"git+{ROOT.as_uri()}", tmp_path)) as wheel:
        packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
    assert packed == {f"hazardrank/{n}" if n.startswith("sql/") else n for n in committed}
