"""Run an earlier release, installed in an environment of its own at the versions that it pinned."""

import shutil
import subprocess
import venv
from pathlib import Path

from benchmarks.harness import Bench, Timing
from benchmarks.study import run_study


def beside(now: Timing, before: Timing) -> str:
    return (
        f"{before.seconds / now.seconds:.1f}× as fast ({now.seconds:.1f} s against "
        f"{before.seconds:.1f} s), {now.peak_mb:,.0f} MB against {before.peak_mb:,.0f} MB"
    )


def run_release(bench: Bench, study: Path, workdir: Path) -> Timing:
    environment = bench.scratch / "release-environment"
    if not environment.exists():
        source = _checked_out(bench.release, bench.scratch / "release")
        venv.create(environment, with_pip=True)
        install = ["install", "--quiet", "--constraint", str(source / "constraints.txt")]
        subprocess.run([environment / "bin" / "pip", *install, source], check=True)
    return run_study(study, workdir, {}, program=environment / "bin" / "hazardrank")


def _checked_out(release: str, folder: Path) -> Path:
    """A folder as it is, or a revision of this repository unpacked into `folder`."""
    if Path(release).is_dir():
        return Path(release).resolve()
    archive = folder.with_suffix(".tar")
    command = ["git", "archive", "--output", str(archive), "--end-of-options", release]
    subprocess.run(command, cwd=Path(__file__).parents[1], check=True)
    shutil.unpack_archive(archive, folder)
    return folder
