import dagster as dg
import pytest

from tests.defs.support import Bench


@pytest.fixture
def bench(tmp_path):
    """The method's example, not yet run."""
    return Bench(tmp_path)


@pytest.fixture
def instance():
    with dg.DagsterInstance.ephemeral() as instance:
        yield instance
