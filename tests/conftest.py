import shutil
from functools import cache

import pytest

from ecr_assets.pipeline import intermediates


@pytest.fixture(scope="session", autouse=True)
def one_blank_database(tmp_path_factory):
    """Making the tables and views takes a second, so the runs of this process all copy one blank database."""
    make_blank = intermediates.make_blank
    blank = cache(lambda: make_blank(tmp_path_factory.mktemp("blank") / "blank.duckdb"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(intermediates, "make_blank", lambda path: shutil.copyfile(blank(), path))
        yield
