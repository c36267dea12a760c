import pytest

from tests.reports.conftest import corrected, oddly_named, stack

__all__ = ["corrected", "oddly_named", "stack"]


@pytest.fixture(scope="session")
def published(published_case):
    return published_case
