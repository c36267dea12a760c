"""Each cent of Cedar's fuel is worth $5.375 to sale A's 537.5 MMBtu. The estimate is 230 cents."""

import pytest

from ecr_assets.watch import left_to_bill, notices
from tests.billing.support import set_cedar

pytestmark = pytest.mark.slow


def told_after_a_run(site):
    before = len(notices.posted(site.database))
    assert site.run().is_new_revision
    left_to_bill.post_if_changed(site.database, site.month)
    return [notice.cause for notice in notices.posted(site.database).values()][before:]


def test_only_a_revision_that_moves_a_billed_months_dues_is_told(published_case):
    site = published_case("example")
    set_cedar(site, 250)
    assert told_after_a_run(site) == []  # nothing is billed yet
    site.says("close")
    site.file("fuel_actual").unlink()
    assert told_after_a_run(site) == []  # without its actual rates the month owes what was billed
    set_cedar(site, 230)
    assert told_after_a_run(site) == [
        "Revision 4 leaves these dollars to bill (+) or refund (-): Company A -107.50."
    ]
    site.edit("fuel_actual", "Alder,180", "Alder,190")
    assert told_after_a_run(site) == []  # no sale took from Alder
    set_cedar(site, 250)
    assert told_after_a_run(site) == ["Revision 6 leaves nothing to bill."]
