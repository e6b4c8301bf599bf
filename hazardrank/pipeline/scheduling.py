"""Run a study's stages, side by side where they do not depend on one another."""

import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from contextvars import copy_context
from dataclasses import replace
from functools import partial

from hazardrank.base.errors import HazardrankError
from hazardrank.numerics.parallel import usable_cores
from hazardrank.pipeline.graph import STAGES, with_ancestors
from hazardrank.pipeline.memory import stages_that_fit
from hazardrank.pipeline.runner import Outcome, opened, run_stage
from hazardrank.study.context import Context
from hazardrank.warehouse.sharing import SharedWarehouse

_SECONDS_BETWEEN_LOOKS = 0.1


class Run:
    """The caller holds the work folder's lock, and knows that earlier stages are current."""

    def __init__(self, context: Context, warehouse: SharedWarehouse) -> None:
        self._context, self._warehouse = context, warehouse
        self.connected = warehouse.connected
        self._stopping = threading.Event()

    def stage(self, name: str, context: Context | None = None) -> Outcome:
        """Run one stage. `context` may have other callbacks and workers than the run's."""
        own = context or self._context

        def progress(done: float, total: float) -> None:
            if self._stopping.is_set():
                raise KeyboardInterrupt
            own.progress(done, total)

        if STAGES[name].publishes:
            self._warehouse.memo.clear()  # The report needs the memory, and none of these values.
        return run_stage(name, replace(own, progress=progress), self.connected)

    def each(
        self, names: Sequence[str], do: Callable[[str], Outcome] | None = None
    ) -> Generator[Outcome, None, None]:
        """Run these stages, by `do` or else by `stage`, and yield their outcomes in order.

        A failure ends as it would if they ran one after another: the stages before the failed one
        are finished, and the error is that of the first to fail in that order.
        """
        work = do or self.stage
        for group in _groups(names):
            if len(group) > 1 and (at_once := self._at_once()) > 1:
                yield from self._side_by_side(group, work, at_once)
            else:
                yield from map(work, group)

    def _at_once(self) -> int:
        compute = self._context.study.compute
        # A stage that has a cluster fills it.
        most = 1 if compute.scheduler else compute.threads or usable_cores()
        # If the warehouse cannot be opened, the next stage reports that or tries again.
        with suppress(HazardrankError), self.connected() as db:
            return min(most, stages_that_fit(db, self._context.study))
        return 1

    def _side_by_side(
        self, names: Sequence[str], work: Callable[[str], Outcome], at_once: int
    ) -> Iterator[Outcome]:
        started: dict[str, Future[Outcome]] = {}
        with ThreadPoolExecutor(at_once, "stage") as pool:
            try:
                for awaited in names:
                    while True:
                        ended = {n: run.exception() for n, run in started.items() if run.done()}
                        running = [run for name, run in started.items() if name not in ended]
                        for name in _ready(names, started, ended)[: at_once - len(running)]:
                            # Prefect finds the flow's run in the context variables.
                            started[name] = pool.submit(copy_context().run, work, name)
                            running.append(started[name])
                        if awaited in ended:
                            break
                        # With no timeout, the wait would be deaf to Ctrl-C on Windows.
                        wait(running, _SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED)
                    if ended[awaited]:
                        wait(running)
                    yield started[awaited].result()
            finally:
                self._stop(list(started.values()))

    def _stop(self, runs: list[Future[Outcome]]) -> None:
        """A thread cannot be killed. Its stage ends at its next query or report of progress."""
        self._stopping.set()
        while wait(runs, _SECONDS_BETWEEN_LOOKS / 10).not_done:
            self._warehouse.interrupt()
        self._stopping.clear()


@contextmanager
def run_of(context: Context) -> Iterator[Run]:
    warehouse = SharedWarehouse(context.warehouse, partial(opened, context))
    try:
        yield Run(context, warehouse)
    finally:
        warehouse.close()


def _groups(names: Sequence[str]) -> Iterator[list[str]]:
    """A stage that can overlap with no other is a group of its own, and needs no thread."""
    group: list[str] = []
    for name in names:
        if all(name in with_ancestors([n]) or n in with_ancestors([name]) for n in names):
            yield from filter(None, (group, [name]))
            group = []
        else:
            group.append(name)
    yield from filter(None, [group])


def _ready(
    names: Sequence[str],
    started: dict[str, Future[Outcome]],
    ended: dict[str, BaseException | None],
) -> list[str]:
    """The stages that can start now. None after a failed one does."""
    last = next((k for k, name in enumerate(names) if ended.get(name)), len(names))
    return [
        name
        for name in names[:last]
        if name not in started
        and all(n in ended or n == name or n not in names for n in with_ancestors([name]))
    ]
