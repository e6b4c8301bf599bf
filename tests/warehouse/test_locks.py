import errno
import os
import subprocess
import sys

import pytest

from hazardrank.base.errors import HazardrankError
from hazardrank.pipeline.locks import is_served, served_at, sole_server, sole_writer

HOLD = """
import pathlib, sys
from hazardrank.pipeline.locks import sole_server, sole_writer
workdir = pathlib.Path(sys.argv[1])
with sole_writer(workdir, print), sole_server(workdir) as advertise:
    advertise("http://127.0.0.1:1/api")
    print(flush=True)
    sys.stdin.read()
"""


@pytest.fixture
def holder(tmp_path):
    command = [sys.executable, "-c", HOLD, tmp_path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        yield process


def test_a_second_writer_waits_and_a_crash_frees_the_lock(tmp_path, holder):
    said = []

    def crash_the_holder(message):
        said.append(message)
        holder.kill()

    with sole_writer(tmp_path, crash_the_holder), sole_writer(tmp_path, said.append):
        assert holder.wait() != 0
    assert said == [f"Another run is writing in {tmp_path}; waiting for it to end."]


def test_a_work_folder_is_served_once_and_its_address_dies_with_the_server(tmp_path, holder):
    assert served_at(tmp_path) == "http://127.0.0.1:1/api"
    with pytest.raises(HazardrankError, match="already being served"), sole_server(tmp_path):
        pass
    holder.kill()
    holder.wait()
    assert served_at(tmp_path) is None


@pytest.mark.parametrize("code", ["ENOLCK", "ENOSYS", "EOPNOTSUPP"])
def test_a_share_without_locks_is_refused(tmp_path, monkeypatch, code):
    def refuse(*arguments):
        raise OSError(getattr(errno, code), os.strerror(getattr(errno, code)))

    monkeypatch.setattr("fcntl.flock", refuse)
    for claim in (sole_writer(tmp_path, pytest.fail), sole_server(tmp_path)):
        with pytest.raises(HazardrankError, match=r"no file locks.*Move the whole"), claim:
            pass
    assert not is_served(tmp_path)


def test_a_work_folder_with_a_question_mark_is_refused_before_it_is_made(tmp_path):
    with pytest.raises(HazardrankError, match="without one"), sole_writer(tmp_path / "why?", print):
        pass
    assert list(tmp_path.iterdir()) == []
