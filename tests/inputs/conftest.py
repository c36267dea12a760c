import shutil

import pytest

from tests.inputs.support import CASES, Folder


@pytest.fixture
def case(tmp_path):
    """Copies a reference case, to be changed."""

    def copy(name="stack"):
        shutil.copytree(CASES / name / "pool", tmp_path / name)
        return Folder(tmp_path / name)

    return copy
