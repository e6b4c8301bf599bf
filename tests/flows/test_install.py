"""The installed package is complete. Tests reuse the installed libraries and fetch nothing."""

import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path
from zipfile import ZipFile

import pytest

from tests.studies import hazardrank

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]


def pip(*arguments):
    subprocess.run([sys.executable, "-m", "pip", "--quiet", *map(str, arguments)], check=True)


def wheel_of(source, folder):
    pip("wheel", "--no-deps", "--no-index", "--no-build-isolation", "--wheel-dir", folder, source)
    [wheel] = folder.glob("*.whl")
    return wheel


def install(home, *what):
    """A new environment, which borrows this one's dependencies; returns its site-packages."""
    venv.create(home)
    [site] = home.glob("lib/*/site-packages")
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    options = ["--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"]
    pip("--python", home / "bin" / "python", "install", *options, *what)
    return site


def users_project(folder):
    """A Prefect user's own folders, which have no __init__.py, so any package hides them."""
    for name in ("flows", "tasks", "sql"):
        (folder / name).mkdir(parents=True)
        (folder / name / "etl.py").write_text("OWN = True")
    return folder


def imports_in(home, folder):
    code = (
        "import flows.etl, tasks.etl, sql.etl, hazardrank.tasks.events as stage\n"
        "from hazardrank.warehouse import queries\n"
        "assert queries.migrations()\n"
        "print(stage.__file__)"
    )
    found = subprocess.check_output(
        [home / "bin" / "python", "-c", code], cwd=folder, text=True, env={}
    )
    return Path(found.strip()).resolve()


@pytest.mark.thorough
def test_a_wheel_adds_one_name_and_runs_the_demo_beside_a_users_flows(tmp_path, prefect_url):
    home, project = tmp_path / "venv", users_project(tmp_path / "project")
    site = install(home, wheel_of(ROOT, tmp_path / "dist"))
    added = {path.name for path in site.iterdir() if path.suffix not in (".pth", ".dist-info")}
    assert added == {"hazardrank"}
    (site / "pyproject.toml").write_text("# Left here by some other package.")
    assert imports_in(home, project).is_relative_to(site)

    command = home / "bin" / "hazardrank"
    done = hazardrank("demo", cwd=project, command=command, PREFECT_API_URL=prefect_url)
    assert done.returncode == 0, done.stderr
    assert "synthetic" in done.stdout
    assert (project / "hazardrank-demo" / "results" / "report.html").is_file()


@pytest.mark.parametrize("links", [True, False], ids=["links", "as git leaves them on Windows"])
def test_an_editable_install_reads_the_checkout_and_hides_nothing(tmp_path, links):
    checkout, home = tmp_path / "checkout", tmp_path / "venv"
    for name in ("flows", "hazardrank", "infra", "sql", "tasks"):
        shutil.copytree(ROOT / name, checkout / name, symlinks=True)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, checkout)
    for name in () if links else ("flows", "sql", "tasks"):
        (checkout / "hazardrank" / name).unlink()
        (checkout / "hazardrank" / name).write_text(f"../{name}")
    site = install(home, "--editable", checkout)
    (site / "hazardrank" / "sql").mkdir(parents=True)  # as pip leaves it after an upgrade
    project = users_project(tmp_path / "project")
    assert imports_in(home, project) == checkout / "tasks" / "events.py"


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_a_git_url_gives_a_wheel_with_every_committed_source_file(tmp_path):
    listing = ["git", "ls-tree", "-r", "--name-only", "HEAD", "flows", "tasks", "hazardrank", "sql"]
    committed = subprocess.check_output(listing, cwd=ROOT, text=True).split()
    with ZipFile(wheel_of(f"git+{ROOT.as_uri()}", tmp_path)) as wheel:
        packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
    links = {"hazardrank/flows", "hazardrank/sql", "hazardrank/tasks"}
    assert packed == {f"hazardrank/{n.removeprefix('hazardrank/')}" for n in {*committed} - links}
