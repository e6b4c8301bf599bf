import pytest

from tests.readers.saved import Folder


@pytest.fixture
def saved(tmp_path):
    return Folder(tmp_path)


@pytest.fixture(scope="module")
def reused(tmp_path_factory):
    """For property tests, whose examples overwrite one file."""
    return Folder(tmp_path_factory.mktemp("examples"))
