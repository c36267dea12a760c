import pytest

from tests.warehouse.support import Site, stack_site


@pytest.fixture
def stack(tmp_path):
    """The method's example, not yet run."""
    return stack_site(tmp_path)


@pytest.fixture(scope="session")
def published_once(tmp_path_factory):
    site = stack_site(tmp_path_factory.mktemp("stack"))
    site.run()
    return site


@pytest.fixture
def published(published_once, tmp_path):
    """The method's example, with its first revision."""
    return published_once.copy_to(tmp_path)


@pytest.fixture(scope="session")
def all_rules(tmp_path_factory):
    """Published once, and only to be read."""
    site = Site.of("all-rules", tmp_path_factory.mktemp("all-rules"))
    site.run()
    return site
