import shutil

import pytest

from tests.reports.support import NAMES, renamed_site, write
from tests.warehouse.support import STACK_ACTUAL, Site, stack_site


@pytest.fixture(scope="session")
def all_rules(tmp_path_factory):
    """Published once, and only to be read."""
    site = Site.of("all-rules", tmp_path_factory.mktemp("all-rules"))
    site.run()
    return site


@pytest.fixture(scope="session")
def all_rules_reports(all_rules, tmp_path_factory):
    return write(all_rules, tmp_path_factory.mktemp("reports"))


@pytest.fixture(scope="session")
def stack(tmp_path_factory):
    """The method's example at estimated rates: A costs $1,343.75 and B $2,150.00. Only to be read."""
    site = stack_site(tmp_path_factory.mktemp("stack"))
    site.run()
    return site


@pytest.fixture(scope="session")
def corrected(tmp_path_factory):
    """Closed at estimates, then adjusted: Cedar's 20 cents more on 537.5 MMBtu add $107.50 to A.

    Its pool's folder and its work folder are gone, so all that reads it has the database alone.
    """
    site = stack_site(tmp_path_factory.mktemp("corrected"))
    site.run()
    assert site.ecr("close").exit_code == 0
    site.file("fuel_actual").write_text(STACK_ACTUAL)
    site.run()
    shutil.rmtree(site.pool)
    shutil.rmtree(f"{site.database}.work")
    return site


@pytest.fixture(scope="session")
def oddly_named(tmp_path_factory):
    site = renamed_site(tmp_path_factory.mktemp("names"), NAMES)
    site.run()
    return site


@pytest.fixture(scope="session")
def oddly_named_reports(oddly_named, tmp_path_factory):
    return write(oddly_named, tmp_path_factory.mktemp("outer") / "reports")
