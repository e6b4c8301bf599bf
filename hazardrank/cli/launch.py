"""Run a study from the command line. Prefect starts only if a stage needs to run."""

import importlib
from pathlib import Path
from typing import Any

import click

from hazardrank.base import code, terminal
from hazardrank.cli.summary import show_summary, warnings_on_failure
from hazardrank.flows.server.api import prefect_api
from hazardrank.pipeline import journal
from hazardrank.pipeline.drafts import leaving_drafts
from hazardrank.pipeline.graph import NAMES, select
from hazardrank.pipeline.locks import sole_writer
from hazardrank.pipeline.runner import fetches, require_upstream, survey
from hazardrank.study.context import Context
from hazardrank.study.sections import Study


def launch(
    study: Study, workdir: Path, only: Any = None, start: Any = None, force: bool = False
) -> None:
    context = Context(study, workdir, announce=terminal.announce)
    stages = select(only, start)
    with sole_writer(workdir, terminal.announce):
        require_upstream(context, stages)
        found = survey(context, stages)
        due = [s.stage for s in found if force or s.state != "current" or fetches(context, s.stage)]
        with leaving_drafts(context) as drafts:
            if due:
                terminal.show_passing("Starting Prefect...")
                with prefect_api(workdir, meanwhile=lambda: _preload(study, due)):
                    from hazardrank.flows.study import run_study

                    with warnings_on_failure(context):
                        run_study(str(study.path), str(workdir), only, start, force)
            else:
                if stages == NAMES:
                    journal.note(workdir, "good")
                for status in found:
                    terminal.show_outcome(status.stage, status.summary, None)
                terminal.announce("Nothing to do; --force runs current stages again.")
        show_summary(context, stages)
        for sentence in drafts:
            click.echo(terminal.plain(sentence))


def _preload(study: Study, stages: list[str]) -> None:
    """Do the work that is the same for every study, while the server starts in another process."""
    from hazardrank.numerics import compiling

    importlib.import_module("hazardrank.flows.study")
    for module in (f"hazardrank.tasks.{name}" for name in stages):
        importlib.import_module(module)
        code.checksum(module)
    compiling.prepare()
    if "report" in stages:
        from hazardrank.report.figures import fonts

        fonts.prepare()
    # A study with no follow lists fits no hazard model, and may need no topics.
    if not (study.inputs.follows or study.live):
        return
    if "topics" in stages and study.topics.method == "lda":
        from hazardrank.topics import week

        week.prepare()
    if "estimate" in stages:
        from hazardrank.models.hazard import kernels

        kernels.prepare()
