from pathlib import Path

import pytest

from pages.export.site import export_site
from pages.lessons.library import LESSONS_VARIABLE, read_folders

LESSONS = Path(__file__).with_name("lessons")


@pytest.fixture(scope="session")
def lesson():
    return read_folders(LESSONS).lessons["tiny"]


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The tiny lesson's site, some folders down from where a host would serve it."""
    folder = tmp_path_factory.mktemp("host") / "course" / "week 3"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(LESSONS_VARIABLE, str(LESSONS))
        export_site(folder, ["tiny"], workers=1)
    return folder
