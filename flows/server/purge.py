"""Remove forgotten posts and accounts from Prefect's artifacts and logs."""

import json
import os
import sqlite3
from collections.abc import Callable
from pathlib import Path

from hazardrank.base.errors import HazardrankError
from hazardrank.flows.environment import home_for
from hazardrank.flows.server import history, internals
from hazardrank.flows.server.api import prefect_api


def purge_own_history(workdir: Path, must_go: Callable[[str], bool]) -> None:
    # Every run in the work folder's own database is ours, even one from before the folder moved.
    for home, whose in ({home_for(workdir): workdir} | {workdir / "prefect": None}).items():
        if (file := home / "prefect.db").exists():
            try:
                internals.erase_from_database(file, whose, must_go)
            except sqlite3.Error as error:
                raise HazardrankError(
                    f"Prefect's history in {file} could not be cleaned: {error}. If the disk is "
                    "full, free some space. If the file is damaged, delete it."
                ) from None


def purge_shared_history(workdir: Path, must_go: Callable[[str], bool]) -> None:
    """Clean the history on the server that PREFECT_API_URL names, if that variable is set."""
    if not os.environ.get("PREFECT_API_URL"):
        return
    try:
        with prefect_api(workdir):
            _purge_through_api(workdir, must_go)
    except HazardrankError as error:
        raise HazardrankError(
            f"Prefect's history could not be cleaned: {str(error).rstrip('.')}. Everything else "
            "has been forgotten. Fix this problem and repeat the command."
        ) from None


def _purge_through_api(workdir: Path, must_go: Callable[[str], bool]) -> None:
    """The API deletes a log only together with its run."""
    from prefect import get_client
    from prefect.client.schemas.filters import ArtifactFilter, LogFilter

    with get_client(sync_client=True) as client:
        for run in history.runs_in(client, workdir):
            of_run = {"flow_run_id": {"any_": [run.id]}}
            artifact_filter = ArtifactFilter.model_validate(of_run)
            for artifact in history.every(client.read_artifacts, artifact_filter=artifact_filter):
                if must_go(json.dumps(artifact.data, ensure_ascii=False)):
                    client.delete_artifact(artifact.id)
            logs = history.every(client.read_logs, log_filter=LogFilter.model_validate(of_run))
            said = [run.state.message or "", *(log.message for log in logs)]
            if any(map(must_go, said)):
                client.delete_flow_run(run.id)
