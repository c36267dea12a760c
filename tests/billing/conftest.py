import pytest

from tests.warehouse.conftest import published, published_once, stack

__all__ = ["published", "published_once", "stack"]


@pytest.fixture(scope="session")
def closed_once(once, published_once):
    def close(folder):
        site = published_once.copy_to(folder)
        site.says("close")
        return site

    return once("example-closed", close)


@pytest.fixture
def closed(closed_once, tmp_path):
    """The method's example, billed at estimates: $1,343.75 to Company A and $2,150.00 to Company B."""
    return closed_once.copy_to(tmp_path)


@pytest.fixture
def frozen(closed):
    closed.set('closed_months = "frozen"')
    return closed
