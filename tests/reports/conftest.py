import shutil

import pytest

from tests.reports.support import NAMES, bill, priced, renamed_site, set_terms, write
from tests.warehouse.support import STACK_ACTUAL, Site, stack_site


@pytest.fixture(scope="session")
def all_rules_reports(all_rules, tmp_path_factory):
    return write(all_rules, tmp_path_factory.mktemp("reports"))


@pytest.fixture(scope="session")
def all_additions(tmp_path_factory):
    site = Site.of("all-additions", tmp_path_factory.mktemp("all-additions"))
    bill(site)
    return site


@pytest.fixture(scope="session")
def all_additions_reports(all_additions, tmp_path_factory):
    return write(all_additions, tmp_path_factory.mktemp("additions"))


@pytest.fixture(scope="session")
def billed(tmp_path_factory):
    """A month with four billings, and the invoices of the first three as they were sent.

    A pays cost, and B a price of $20 for its 100 MWh. Billing 2 is A's true-up of $107.50. Billing 3 lowers
    B's price to $18, and billing 4 voids that. Only the database is left.
    """
    folder = tmp_path_factory.mktemp("billed")
    site, sent = priced(stack_site(folder)), {}
    set_terms(site, B="price,,")
    buyers = "company,name,address,terms\nCompany A,Alpha Power,1 Main Street,Net 20 days\n"
    (site.pool / "buyers.csv").write_text(buyers)
    bill(site)
    sent |= write(site, folder / "1", "--billing", 1)
    site.file("fuel_actual").write_text(STACK_ACTUAL)
    bill(site, "--correction", "--note", "For our eyes only")
    sent |= write(site, folder / "2", "--billing", 2)
    site.edit("mho_schedules", "B,100,1,20", "B,100,1,18")
    (site.pool / "buyers.csv").write_text(buyers.replace("Alpha Power", "Alpha Energy"))
    bill(site, "--correction")
    sent |= write(site, folder / "3", "--billing", 3)
    assert site.ecr("void", "--note", "Not yet agreed").exit_code == 0
    shutil.rmtree(site.pool)
    shutil.rmtree(f"{site.database}.work")
    return site, sent


@pytest.fixture(scope="session")
def billed_reports(billed, tmp_path_factory):
    return write(billed[0], tmp_path_factory.mktemp("billed-reports"))


@pytest.fixture(scope="session")
def stack(published_case):
    """The method's example at estimated rates: A costs $1,343.75 and B $2,150.00. Only to be read."""
    return published_case("example")


@pytest.fixture(scope="session")
def stack_reports(stack, tmp_path_factory):
    return write(stack, tmp_path_factory.mktemp("stack-reports"))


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
