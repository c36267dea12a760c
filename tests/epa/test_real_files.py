"""The import on files that EPA published. They are not part of the project, so these tests may skip.

ECR_EPA_FILES names a folder with Kentucky's and West Virginia's July and August of 2017, as
epacems2017ky07.zip and so on.
"""

import os
from pathlib import Path

import pandas as pd
import pytest

from ecr_assets.epa.hourly import read_hours
from ecr_assets.inputs import open_pool, read_month
from ecr_core import cost_month
from tests.epa.support import add_sale, imported, table

FILES = Path(os.environ.get("ECR_EPA_FILES", Path(__file__).parents[3] / "shared" / "data" / "epa"))
LGE_AND_KU = [1355, 1356, 1363, 1364, 1366, 6071]
WEST_VIRGINIA = [3935, 3943, 3944, 3948, 3954, 6004, 6264, 55276, 55349, 56671]

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not FILES.is_dir(), reason="EPA's files are not here; set ECR_EPA_FILES"),
]


def august_from_july(folder, state, plants):
    """How far July's curves miss in each of August's whole hours above half load, and in their total."""
    imported(folder, FILES / f"epacems2017{state}07.zip", "--plant", *plants)
    hours = read_hours([FILES / f"epacems2017{state}08.zip"], plants)
    hours["unit"] = hours["plant_name"] + " " + hours["epa_unit"]
    hours = hours.join(table(folder, "heat_rates"), on="unit").join(
        table(folder, "units")["normal_high_mw"], on="unit"
    )
    hours = hours.query("time_on == 1 and mwh > normal_high_mw / 2")
    hours = hours.assign(predicted=hours.eval("a + b * mwh + c / 2 * mwh ** 2"))
    miss = (hours["predicted"] / hours["heat_mmbtu"] - 1).abs()
    total = hours["predicted"].sum() / hours["heat_mmbtu"].sum() - 1
    units = hours["unit"].nunique()
    print(f"{state}: {units} units, mean {miss.mean():.2%}, median {miss.median():.2%}, total {total:+.2%}")
    return miss, total


def test_julys_curves_predict_august_in_kentucky(tmp_path):
    miss, total = august_from_july(tmp_path, "ky", LGE_AND_KU)
    assert miss.mean() < 0.016
    assert abs(total) < 0.005


def test_west_virginia_is_predicted_and_costed(tmp_path):
    """Several units' measured heat fell in August, so July's curves overstate its total by nearly 1%."""
    miss, total = august_from_july(tmp_path, "wv", WEST_VIRGINIA)
    assert miss.median() < 0.016
    assert abs(total) < 0.01

    prices = tmp_path / "2017-07" / "fuel_estimated.csv"
    pd.read_csv(prices).fillna(200).to_csv(prices, index=False)
    add_sale(tmp_path, "2017-07", 5)
    ledger = cost_month(read_month(open_pool(tmp_path), "2017-07").inputs).allocations
    # At $2 an MMBtu, the last MWh of a steam unit or a turbine takes 8 to 13 MMBtu.
    assert 16 < ledger["total_usd"].sum() / (5 * 744) < 26
