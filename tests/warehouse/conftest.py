import pytest

from tests.warehouse.support import stack_site


@pytest.fixture
def stack(tmp_path):
    """The method's example, not yet run."""
    return stack_site(tmp_path)


@pytest.fixture(scope="session")
def published_once(published_case):
    return published_case("example")


@pytest.fixture
def published(published_once, tmp_path):
    """The method's example, with its first revision."""
    return published_once.copy_to(tmp_path)
