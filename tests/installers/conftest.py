import pytest

from installers.icons import write_icons


@pytest.fixture(scope="session")
def icons(tmp_path_factory):
    folder = tmp_path_factory.mktemp("icons")
    write_icons(folder)
    return folder
