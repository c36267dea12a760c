"""The import on files that EPA published. They are not part of the project, so these tests may skip.

ECR_EPA_FILES names a folder with Kentucky's and West Virginia's July and August of 2017, as
epacems2017ky07.zip and so on. The check of λ needs Colorado's too, with fuel-prices-2017.csv and
ferc714-lambda-psco-2017.csv.
"""

import os
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from ecr_assets.epa.hourly import read_hours
from ecr_assets.inputs import open_pool, read_month
from ecr_core import cost_month
from ecr_core.regulation import regulate
from tests.epa.support import add_sale, imported, table

FILES = Path(os.environ.get("ECR_EPA_FILES", Path(__file__).parents[3] / "shared" / "data" / "epa"))
LGE_AND_KU = [1355, 1356, 1363, 1364, 1366, 6071]
COLORADO = [469, 470, 477, 525, 6112, 6248, 10682, 55127, 55200, 55453, 55645, 55835, 56445]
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


def price_options(month, plants):
    prices = pd.read_csv(FILES / "fuel-prices-2017.csv").query("month == @month and plant_id in @plants")
    return {
        f"--price={row.plant_id}:{'gas' if row.fuel == 'ng' else 'coal'}={row.usd_per_mmbtu}"
        for row in prices.itertuples()
    }


def filed_lambda():
    """By the hour's start in UTC. The filing names no clock, and Mountain Daylight Time fits best."""
    filed = pd.read_csv(FILES / "ferc714-lambda-psco-2017.csv")
    filed = filed.melt("lambda_date", filed.filter(like="hour").columns)
    ending = pd.to_timedelta(filed["variable"].str[4:].astype(int), unit="h")
    start = pd.to_datetime(filed["lambda_date"], format="%m/%d/%y %H:%M") + ending + pd.Timedelta(hours=6 - 1)
    return filed["value"].set_axis(start)


def test_colorados_lambda_follows_its_filing(tmp_path):
    ours = {"as imported": [], "with no unit at its average": []}
    for month in ("2017-07", "2017-08"):
        file = FILES / f"epacems2017co{month[-2:]}.zip"
        imported(tmp_path / month, file, "--plant", *COLORADO, *price_options(month, COLORADO))
        inputs = read_month(open_pool(tmp_path / month), month).inputs
        unmarked = replace(inputs, units=inputs.units.drop(columns="costed_at"))
        for found, pool in zip(ours.values(), (inputs, unmarked), strict=True):
            found.append(regulate(pool).lambdas.set_index("hour_start_utc")["lambda_usd_per_mwh"])
    for name, found in ours.items():
        both = pd.DataFrame({"ours": pd.concat(found), "filed": filed_lambda()}).dropna()
        mean, rank = both.mean(), both.rank().corr().at["ours", "filed"]
        miss = (both["ours"] - both["filed"]).abs().mean()
        print(f"{name}: {len(both)} h, ${mean['ours']:.2f} to ${mean['filed']:.2f}, {rank=:.2f}, {miss=:.2f}")
        assert len(both) > 1480 and rank > 0.88 and mean["ours"] == pytest.approx(mean["filed"], rel=0.03)
