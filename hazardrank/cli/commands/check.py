"""hazardrank check"""

from pathlib import Path

import click

from hazardrank.cli.options import study_argument, workdir_option


@click.command(name="check")
@study_argument
@workdir_option
def command(path: Path, workdir: Path | None) -> None:
    """Check the data for problems, without fitting a model.

    It prints one finding per line, starting with the finding's code. PATH is a study file, or a
    file or folder of posts. Nothing is fetched or paid for.
    """
    from hazardrank.base import terminal
    from hazardrank.cli.summary import warnings_on_failure
    from hazardrank.pipeline.drafts import leaving_drafts
    from hazardrank.pipeline.graph import with_ancestors
    from hazardrank.pipeline.locks import sole_writer
    from hazardrank.pipeline.runner import opened, run_stage
    from hazardrank.study.context import Context
    from hazardrank.study.opening import open_study, work_folder

    study = open_study(path)
    context = Context(study, work_folder(study, workdir), announce=terminal.announce, offline=True)
    with sole_writer(context.workdir, terminal.announce):
        with leaving_drafts(context) as drafts, warnings_on_failure(context):
            for stage in with_ancestors(["findings"]):
                terminal.show_passing(stage)
                run_stage(stage, context)
        with opened(context, read_only=True) as db:
            findings = db.table("out_findings")
    terminal.show_passing("")
    for code, message in findings.itertuples(index=False):
        click.echo(f"{code} {' '.join(terminal.plain(message).split())}")
    for sentence in ["The checks found nothing wrong."] * findings.empty + drafts:
        terminal.announce(sentence)
