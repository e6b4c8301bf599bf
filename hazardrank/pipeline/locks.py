"""A work folder's locks. The operating system holds them, so a crash cannot leave one behind."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from hazardrank.errors import HazardrankError, InputError


@contextmanager
def sole_writer(workdir: Path, on_wait: Callable[[str], None]) -> Iterator[None]:
    """Wait for any other run in this work folder to end. A process may enter it again."""
    lock = _lock(workdir, ".writer.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        on_wait(f"Another run is writing in {workdir}; waiting for it to end.")
        lock.acquire(poll_interval=0.25)
    try:
        yield
    finally:
        lock.release()


@contextmanager
def sole_server(workdir: Path) -> Iterator[Callable[[str], object]]:
    """Claim the work folder for `serve`. Yields a function that tells later runs the API's URL."""
    address = workdir / ".serve.url"
    try:
        held = _lock(workdir, ".serve.lock").acquire(timeout=1)
    except Timeout:
        raise HazardrankError(
            f"{workdir} is already being served. Stop that `hazardrank serve` first."
        ) from None
    with held:
        address.unlink(missing_ok=True)
        try:
            yield address.write_text
        finally:
            address.unlink(missing_ok=True)


def served_at(workdir: Path) -> str | None:
    """The API of the `serve` that is running for this work folder, if one is."""
    try:
        url = (workdir / ".serve.url").read_text()
        with _lock(workdir, ".serve.lock").acquire(blocking=False):
            return None
    except FileNotFoundError:
        return None
    except Timeout:
        return url


def _lock(workdir: Path, name: str) -> FileLock:
    if "?" in str(workdir):
        problem = "DuckDB and Prefect would take the ? in this path for the start of their options"
        raise InputError.at(workdir, None, problem, "Choose a --workdir without one.")
    try:
        workdir.mkdir(parents=True, exist_ok=True)
        (workdir / name).touch()
    except OSError as error:
        problem = f"the work folder cannot be written ({error.strerror})"
        raise InputError.at(workdir, None, problem, "Choose another with --workdir.") from None
    return FileLock(workdir / name, is_singleton=True, thread_local=False)
