import shutil

import pytest

from tests.studies import Folder, small_study


@pytest.fixture(scope="session")
def finished_study(tmp_path_factory):
    folder = small_study(tmp_path_factory.mktemp("finished"))
    folder.run()
    return folder


@pytest.fixture
def study(finished_study, tmp_path):
    """A small made-up study whose every stage is current, free to be changed."""
    shutil.copytree(finished_study.root, tmp_path / "study")
    return Folder(tmp_path / "study")
