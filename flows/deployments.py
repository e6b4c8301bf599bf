"""A study's deployments: a scheduled one for the whole study, and one per stage to run by hand."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any
from uuid import UUID

from prefect.client.schemas.filters import FlowFilter
from prefect.deployments.runner import RunnerDeployment
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from hazardrank.base import checksums
from hazardrank.flows.artifacts import slug
from hazardrank.flows.study import run_study
from hazardrank.pipeline.graph import NAMES
from hazardrank.study.sections import Study


async def deployments(study: Study, workdir: Path, shared_server: bool) -> list[RunnerDeployment]:
    """The whole study is first. Do not rename them: older releases' deployments match by name."""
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


async def remove_others(client: Any, workdir: Path, kept: Sequence[UUID]) -> None:
    """Remove the work folder's deployments that are no longer served, as after a rename."""
    ours = FlowFilter.model_validate({"name": {"any_": [run_study.name]}})
    for found in await client.read_deployments(flow_filter=ours):
        if found.id not in kept and found.parameters.get("workdir") == str(workdir):
            await client.delete_deployment(found.id)
