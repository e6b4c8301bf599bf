import os
import socket
import subprocess
import sys
import time

import pytest
from distributed import Client

# With the dashboards off, each process still serves health checks: keep those on loopback too.
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


class Processes:
    """A real scheduler and its workers, in a folder that holds no warehouse."""

    def __init__(self, folder):
        self.folder, self.address, self.workers = folder, free_address(), []
        self.scheduler = self._start("scheduler", "--port", self.address.rpartition(":")[2])

    def _start(self, *arguments):
        with (self.folder / "dask.log").open("a") as log:
            return subprocess.Popen(
                [sys.executable, "-m", "dask", *arguments, *LOOPBACK],
                cwd=self.folder,
                env=os.environ | {"DASK_TEMPORARY_DIRECTORY": str(self.folder)},
                stdout=log,
                stderr=log,
            )

    def have_workers(self, count):
        while len(self.workers) > count:
            self.kill_worker()
        while len(self.workers) < count:
            self.workers.append(
                self._start("worker", self.address, "--no-nanny", "--nthreads", "1")
            )
        with Client(self.address, timeout=60, set_as_default=False) as client:
            deadline = time.monotonic() + 60
            while len(client.nthreads()) != count:
                assert time.monotonic() < deadline, (self.folder / "dask.log").read_text()
                time.sleep(0.1)

    def kill_worker(self):
        worker = self.workers.pop()
        worker.kill()
        worker.wait()

    def stop(self):
        for process in (*self.workers, self.scheduler):
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def processes(tmp_path_factory):
    started = Processes(tmp_path_factory.mktemp("dask"))
    yield started
    started.stop()


@pytest.fixture
def own_processes(tmp_path):
    started = Processes(tmp_path)
    yield started
    started.stop()


@pytest.fixture
def unused_address():
    return free_address()
