"""`hazardrank.run`: a whole study in this process, with no Prefect server."""

import logging
import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hazardrank.api.loading import Results, load
from hazardrank.base.errors import StudyWarning, plain_write_errors
from hazardrank.numerics.parallel import Threads
from hazardrank.pipeline import journal
from hazardrank.pipeline.drafts import leaving_drafts
from hazardrank.pipeline.graph import NAMES
from hazardrank.pipeline.locks import sole_writer
from hazardrank.pipeline.scheduling import run_of
from hazardrank.study.context import Context
from hazardrank.study.opening import open_study, work_folder

_log = logging.getLogger("hazardrank")
# The work folder's lock keeps out other processes. This lock keeps out other threads.
_one_run = threading.RLock()


def run(
    path: str | os.PathLike[str],
    workdir: str | os.PathLike[str] | None = None,
    *,
    force: bool = False,
) -> Results:
    """Run a study, skipping the stages that are up to date, and return its results.

    The work is done on this machine's threads, and leaves no history in Prefect. Each stage's
    summary goes to the logger "hazardrank". Each warning is issued as a `StudyWarning`.

    Args:
        path: a study file, or a file or folder of posts.
        workdir: the folder for the warehouse and the results. The default is that of the command.
        force: run stages even if they are up to date.

    Raises:
        HazardrankError: with the message that the command would print.
    """
    with _one_run, _environment_restored(), plain_write_errors():
        study = open_study(Path(path))
        folder = work_folder(study, Path(workdir) if workdir else None)
        workers = Threads(study.compute.threads)
        context = Context(study, folder, force, workers, log=_log.debug, announce=_log.warning)
        with sole_writer(folder, context.announce), leaving_drafts(context):
            journal.note(folder, "started")
            with run_of(context) as stages:
                for done in stages.each(NAMES):
                    _log.info("%s%s: %s", done.stage, " is current" * done.skipped, done.summary)
            journal.note(folder, "good")
            results = load(folder)
    for message in results.summary["warnings"]:
        warnings.warn(message, StudyWarning, stacklevel=2)
    return results


@contextmanager
def _environment_restored() -> Iterator[None]:
    """Restore environment variables and warning filters, which some libraries change on import."""
    before = dict(os.environ)
    try:
        with warnings.catch_warnings():
            yield
    finally:
        for name in os.environ.keys() - before.keys():
            del os.environ[name]
        os.environ.update(before.items() - os.environ.items())
