"""A work folder's locks. The operating system holds them, so a crash cannot leave one behind."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import AcquireReturnProxy, FileLock, Timeout

from hazardrank.base.errors import NO_LOCKS, HazardrankError, InputError, no_locks


@contextmanager
def sole_writer(workdir: Path, on_wait: Callable[[str], None]) -> Iterator[None]:
    """Wait for any other run in this work folder to end. A process may enter it again."""
    try:
        held = _acquire(workdir, ".writer.lock", 0)
    except Timeout:
        on_wait(f"Another run is writing in {workdir}; waiting for it to end.")
        held = _acquire(workdir, ".writer.lock")
    with held:
        yield


@contextmanager
def sole_server(workdir: Path) -> Iterator[Callable[[str], object]]:
    """Claim the work folder for `serve`. Yields a function that tells later runs the API's URL."""
    address = workdir / ".serve.url"
    try:
        held = _acquire(workdir, ".serve.lock", 1)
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
        with _acquire(workdir, ".serve.lock", 0):
            return None
    except FileNotFoundError:
        return None
    except Timeout:
        return url


def is_served(workdir: Path) -> bool:
    return _is_held(workdir / ".serve.lock")


@contextmanager
def running(workdir: Path, run_id: str) -> Iterator[None]:
    """Mark a run as under way. A mark whose lock nobody holds was left by a killed run."""
    mark = workdir / f".run-{run_id}"
    with ExitStack() as stack:  # It undoes these in reverse.
        stack.callback(clear_run, workdir, run_id)
        stack.enter_context(_acquire(workdir, f"{mark.name}.lock"))
        mark.touch()
        stack.callback(mark.unlink, missing_ok=True)
        yield


def has_run(workdir: Path, run_id: str) -> bool:
    return (workdir / f".run-{run_id}").exists()


def runs_in_progress(workdir: Path) -> list[str]:
    return [run for run in _runs(workdir) if _is_held(workdir / f".run-{run}.lock")]


def killed_runs(workdir: Path, patience: float = 0) -> list[str]:
    """`patience` is how many seconds a process that is dying may take to let go."""
    free = [run for run in _runs(workdir) if not _is_held(workdir / f".run-{run}.lock", patience)]
    return [run for run in free if has_run(workdir, run)]  # It may have ended well meanwhile.


def clear_run(workdir: Path, run_id: str) -> None:
    for name in (f".run-{run_id}", f".run-{run_id}.lock"):
        with suppress(OSError):
            (workdir / name).unlink()


def _runs(workdir: Path) -> list[str]:
    return [path.name.removeprefix(".run-") for path in workdir.glob(".run-*") if not path.suffix]


def _is_held(path: Path, patience: float = 0) -> bool:
    """Looking writes nothing in a folder that has no such lock."""
    try:
        if path.exists():
            FileLock(path, fallback_to_soft=False).acquire(timeout=patience).lock.release()
    except Timeout:
        return True
    except OSError:  # The folder is someone else's, or has no locks.
        pass
    return False


def _acquire(workdir: Path, name: str, patience: float = -1) -> AcquireReturnProxy:
    """Raise Timeout after `patience` seconds. By default it waits for as long as it takes."""
    if "?" in str(workdir):
        problem = "DuckDB and Prefect would take the ? in this path for the start of their options"
        raise InputError.at(workdir, None, problem, "Choose a --workdir without one.")
    try:
        workdir.mkdir(parents=True, exist_ok=True)
        (workdir / name).touch()
    except OSError as error:
        problem = f"the work folder cannot be written ({error.strerror})"
        raise InputError.at(workdir, None, problem, "Choose another with --workdir.") from None
    # A soft lock is a file that a crash would leave behind.
    lock = FileLock(workdir / name, is_singleton=True, thread_local=False, fallback_to_soft=False)
    try:
        return lock.acquire(timeout=patience)
    except OSError as error:
        if error.errno in NO_LOCKS:
            raise no_locks(workdir) from None
        raise
