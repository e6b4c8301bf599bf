"""Prefect's settings. Prefect reads them on import, so they must be set before that."""

import os
from collections.abc import Iterator, Mapping
from contextlib import chdir, contextmanager, suppress
from pathlib import Path

_NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}


def silence_telemetry() -> None:
    os.environ.update(_NO_TELEMETRY)


@contextmanager
def settled(workdir: Path) -> Iterator[Path]:
    """Keep Prefect's files in the work folder and its log off the terminal. Yield its home folder.

    Prefect reads settings from .env, prefect.toml and pyproject.toml in the current folder, and
    puts that folder first on a served run's import path. So the block runs in a folder of our own.
    """
    own = workdir / "prefect"
    own.mkdir(parents=True, exist_ok=True)
    home = home_for(workdir)
    # Ignore the user's Prefect profile, unless both PREFECT_HOME and PREFECT_API_URL are set.
    if not (os.environ.get("PREFECT_API_URL") and home != own):
        os.environ["PREFECT_PROFILES_PATH"] = str(own / "no-profiles.toml")
        os.environ.pop("PREFECT_PROFILE", None)
    os.environ["PREFECT_HOME"] = str(home)
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    if password := os.environ.get("PREFECT_SERVER_API_AUTH_STRING"):
        os.environ.setdefault("PREFECT_API_AUTH_STRING", password)
    with chdir(own):
        yield home


def home_for(workdir: Path) -> Path:
    """PREFECT_HOME if it is set and writable, or else prefect/ in the work folder."""
    if named := os.environ.get("PREFECT_HOME"):
        home = Path(named).expanduser().resolve()
        with suppress(OSError):
            home.mkdir(parents=True, exist_ok=True)
            if os.access(home, os.W_OK):
                return home
    return workdir / "prefect"


@contextmanager
def variables(values: Mapping[str, str]) -> Iterator[None]:
    """Set environment variables until the block ends."""
    before = {name: os.environ.get(name) for name in values}
    os.environ.update(values)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value
