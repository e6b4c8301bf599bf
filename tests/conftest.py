import os
from pathlib import Path

import pytest
from hypothesis import settings

from flows.environment import silence_telemetry
from hazardrank.connect import in_memory

silence_telemetry()
os.environ.pop("PREFECT_API_URL", None)

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture
def warehouse():
    opened = in_memory()
    yield opened
    opened.connection.close()


@pytest.fixture(scope="session")
def real_data():
    """The folder that holds senate-2015/ and formats/, which cannot ship with the project."""
    folder = os.environ.get("HAZARDRANK_DATA")
    if not folder:
        pytest.skip("set HAZARDRANK_DATA to the folder that holds senate-2015/")
    return Path(folder).resolve()
