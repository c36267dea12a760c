"""A revision says which release made it."""

from ecr_assets import __version__
from tests.warehouse.support import STACK_ACTUAL, stack_site
from tests.warehouse.test_released import released


def test_a_new_release_makes_no_revision_by_itself_and_names_those_that_it_makes(tmp_path):
    site = stack_site(tmp_path)
    site.database.write_bytes(released(2))
    site.file("fuel_actual").write_text(STACK_ACTUAL)
    site.run()
    site.edit("fuel_actual", "Cedar,250", "Cedar,251")
    site.run()
    made_by = site.rows("SELECT revision, product_version FROM revisions ORDER BY revision")
    assert made_by == [(1, "0.1.0"), (2, "0.1.0"), (3, __version__)]
    assert __version__ != "0.1.0"
