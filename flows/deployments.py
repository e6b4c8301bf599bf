"""A study's deployments: the whole of it on a schedule, and each stage to rerun by hand."""

from pathlib import Path

from prefect.deployments.runner import RunnerDeployment
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from hazardrank.base import checksums
from hazardrank.flows.artifacts import slug
from hazardrank.flows.study import run_study
from hazardrank.pipeline.graph import NAMES
from hazardrank.study.sections import Study


async def deployments(study: Study, workdir: Path, shared_server: bool) -> list[RunnerDeployment]:
    """The whole study comes first."""
    prefix = slug(study)
    if shared_server:  # Another study there may have the same name.
        prefix += f"-{checksums.of_value(workdir)[:4]}"
    paths = {"study_file": str(study.path), "workdir": str(workdir)}
    whole = await run_study.ato_deployment(
        f"{prefix}-study",
        description="Collect, and run every stage that is not current.",
        parameters=paths,
        schedule=Cron(study.schedule.cron, timezone=study.schedule.timezone),
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    stages = [
        await run_study.ato_deployment(
            f"{prefix}-{name}",
            description=f"Run the {name} stage again, alone.",
            parameters=paths | {"only": name, "force": True},
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        for name in NAMES
    ]
    return [whole, *stages]
