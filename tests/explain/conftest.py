import functools

import pytest

from tests.reports.conftest import corrected, oddly_named, stack
from tests.warehouse.support import Site

__all__ = ["corrected", "oddly_named", "stack"]


@pytest.fixture(scope="session")
def published(tmp_path_factory):
    """Publishes a case the first time that it is asked for. It is only to be read."""

    @functools.cache
    def publish(case):
        site = Site.of(case, tmp_path_factory.mktemp(case))
        site.run()
        return site

    return publish


@pytest.fixture(scope="session")
def all_rules(published):
    return published("all-rules")
