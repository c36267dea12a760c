import pytest

from ecr_assets.pipeline.intermediates import Intermediates
from ecr_assets.warehouse.connections import make_blank


@pytest.fixture(scope="session", autouse=True)
def quick_starts(tmp_path_factory):
    """The runs of this process all copy one blank database, and the commands that it starts keep bytecode."""
    blank = make_blank(tmp_path_factory.mktemp("blank") / "blank.duckdb")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Intermediates, "blank", blank)
        patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
        yield
