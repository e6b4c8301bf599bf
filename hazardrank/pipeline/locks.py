"""A work folder's locks. The operating system holds them, so a crash cannot leave one behind."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import AcquireReturnProxy, FileLock, Timeout

from hazardrank.base.errors import NO_LOCKS, HazardrankError, InputError, no_locks


@contextmanager
def sole_writer(workdir: Path, on_wait: Callable[[str], None]) -> Iterator[None]:
    """Wait for any other run in this work folder to end. The lock is re-entrant in one process."""
    try:
        held = _acquire(workdir, ".writer.lock", 0)
    except Timeout:
        on_wait(f"Another run is writing in {workdir}; waiting for it to end.")
        held = _acquire(workdir, ".writer.lock")
    with held:
        yield


@contextmanager
def sole_server(workdir: Path) -> Iterator[Callable[[str], object]]:
    """Lock the work folder for `serve`. Yield a function that saves the API's URL for runs."""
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
    """The API's URL if `serve` is running for this work folder, or else None."""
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
    """Mark a run as in progress. If a mark remains but its lock is free, the run was killed."""
    mark = workdir / f".run-{run_id}"
    with ExitStack() as stack:  # The stack undoes these steps in reverse order.
        stack.callback(clear_run, workdir, run_id)
        stack.enter_context(_acquire(workdir, f"{mark.name}.lock"))
        mark.touch()
        stack.callback(mark.unlink, missing_ok=True)
        yield


def has_run(workdir: Path, run_id: str) -> bool:
    return (workdir / f".run-{run_id}").exists()


def runs_in_progress(workdir: Path) -> list[str]:
    return [run for run in _runs(workdir) if _is_held(workdir / f".run-{run}.lock")]


def killed_runs(workdir: Path, timeout: float = 0) -> list[str]:
    """`timeout` is how many seconds to wait for a dying process to release its lock."""
    free = [run for run in _runs(workdir) if not _is_held(workdir / f".run-{run}.lock", timeout)]
    return [run for run in free if has_run(workdir, run)]  # It may have just ended normally.


def clear_run(workdir: Path, run_id: str) -> None:
    for name in (f".run-{run_id}", f".run-{run_id}.lock"):
        with suppress(OSError):
            (workdir / name).unlink()


def _runs(workdir: Path) -> list[str]:
    return [path.name.removeprefix(".run-") for path in workdir.glob(".run-*") if not path.suffix]


def _is_held(path: Path, timeout: float = 0) -> bool:
    """Check a lock without creating its file."""
    try:
        if path.exists():
            FileLock(path, fallback_to_soft=False).acquire(timeout=timeout).lock.release()
    except Timeout:
        return True
    except OSError:  # The folder belongs to another user, or does not support locks.
        pass
    return False


def _acquire(workdir: Path, name: str, timeout: float = -1) -> AcquireReturnProxy:
    """Wait up to `timeout` seconds, then raise Timeout. By default, wait without limit."""
    if "?" in str(workdir):
        problem = "DuckDB and Prefect would read the ? in this path as the start of their options"
        raise InputError.at(workdir, None, problem, "Choose a --workdir without one.")
    try:
        workdir.mkdir(parents=True, exist_ok=True)
        (workdir / name).touch()
    except OSError as error:
        problem = f"the work folder cannot be written ({error.strerror})"
        raise InputError.at(workdir, None, problem, "Choose another with --workdir.") from None
    # Never fall back to a soft lock: that is a plain file, which a crash would leave behind.
    lock = FileLock(workdir / name, is_singleton=True, thread_local=False, fallback_to_soft=False)
    try:
        return lock.acquire(timeout=timeout)
    except OSError as error:
        if error.errno in NO_LOCKS:
            raise no_locks(workdir) from None
        raise
