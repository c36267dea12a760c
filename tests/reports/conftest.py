"""Each of these is made once for the whole run, and is only to be read."""

import shutil

import pytest

from tests.reports.support import NAMES, bill, priced, renamed_site, set_terms, write
from tests.warehouse.support import STACK_ACTUAL, stack_site


@pytest.fixture(scope="session")
def all_rules_reports(once, all_rules):
    return once("all-rules-reports", lambda folder: write(all_rules, folder))


@pytest.fixture(scope="session")
def all_additions(once, published_case):
    def close(folder):
        site = published_case("all-additions").copy_to(folder)
        site.says("close")
        return site

    return once("all-additions-closed", close)


@pytest.fixture(scope="session")
def all_additions_reports(once, all_additions):
    return once("all-additions-reports", lambda folder: write(all_additions, folder))


@pytest.fixture(scope="session")
def billed(once):
    """A month with four billings, and the invoices of the first three as they were sent.

    A pays cost, and B a price of $20 for its 100 MWh. Billing 2 is A's true-up of $107.50. Billing 3 lowers
    B's price to $18, and billing 4 voids that. Only the database is left.
    """

    def make(folder):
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
        site.says("void", "--note", "Not yet agreed")
        return _with_only_its_database(site), sent

    return once("billed", make)


@pytest.fixture(scope="session")
def billed_reports(once, billed):
    return once("billed-reports", lambda folder: write(billed[0], folder))


@pytest.fixture(scope="session")
def stack(published_case):
    """The method's example at estimated rates: A costs $1,343.75 and B $2,150.00."""
    return published_case("example")


@pytest.fixture(scope="session")
def stack_reports(once, stack):
    return once("example-reports", lambda folder: write(stack, folder))


@pytest.fixture(scope="session")
def corrected(once, stack):
    """Closed at estimates, then adjusted: Cedar's 20 cents more on 537.5 MMBtu add $107.50 to A."""

    def make(folder):
        site = stack.copy_to(folder)
        site.says("close")
        site.file("fuel_actual").write_text(STACK_ACTUAL)
        site.run()
        return _with_only_its_database(site)

    return once("corrected", make)


@pytest.fixture(scope="session")
def oddly_named(once):
    def make(folder):
        site = renamed_site(folder, NAMES)
        site.run()
        return site

    return once("oddly-named", make)


@pytest.fixture(scope="session")
def oddly_named_reports(once, oddly_named):
    return once("oddly-named-reports", lambda folder: write(oddly_named, folder / "reports"))


def _with_only_its_database(site):
    for folder in (site.pool, *site.database.parent.glob(f"{site.database.name}.*")):
        shutil.rmtree(folder)
    return site
