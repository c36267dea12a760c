"""Priced lines, and where their rates come from. A delivery's hour and a study's tell them alike."""

from collections.abc import Sequence

from ecr_assets.display.fields import ITEM_TITLES
from ecr_assets.display.table import Table
from ecr_assets.explain.charges import Line
from ecr_assets.explain.hour import HourExplanation
from ecr_assets.explain.study import StudyHourExplanation
from ecr_assets.explain.text.blocks import Blocks, Cells, cell_table, figure, given, percent, spaced

_UNITS = {
    "fuel_mmbtu": "MMBtu",
    "oil_mmbtu": "MMBtu oil",
    "mwh": "MWh",
    "gallons": "gallons",
    "startup": "start-up",
}


def notes(told: HourExplanation | StudyHourExplanation) -> Blocks:
    sums = [map(ITEM_TITLES.__getitem__, line.rates) for line in told.costs[0].lines if len(line.rates) > 1]
    if sums:
        yield f"The rates are in the order {'; or '.join(dict.fromkeys(map(' + '.join, sums)))}."
    for row in told.dated_prices:
        estimate, actual = row["fuel_151_cents_per_mmbtu"], row["actual_151_cents_per_mmbtu"]
        price = f"{given(estimate)} cents an MMBtu"
        if told.costs[-1].basis == "actual":
            price += (
                f" as estimated, and {given(actual)} actual" if actual is not None else ", with no actual"
            )
        yield f"Fuel 151 for {row['source_id']} is its dated price from the hour {row['from_hour']}: {price}."


def priced(lines: Sequence[Line], *, has_parts: bool = True) -> Table:
    """The last three columns are left out where there is no tax."""
    sums = {">= Cost $": "cost_usd", ">Tax $": "tax_usd", ">Total $": "total_usd"}
    total = {title: figure(sum(getattr(line, name) for line in lines)) for title, name in sums.items()}
    has_tax = any(line.tax_rate for line in lines)
    rows = [_cells(line, has_tax=has_tax) for line in lines]
    if has_parts:
        rows = [{"Part": spaced(line.component), **row} for line, row in zip(lines, rows, strict=True)]
    return cell_table(rows, {next(iter(rows[0])): "Total"} | total)


def emissions(told: HourExplanation | StudyHourExplanation) -> Blocks:
    if not told.emissions:
        return
    yield (
        "Tons = MMBtu, fuel and oil alike, × lb per MMBtu / 2,000. A unit's rate for allowances is the sum "
        "over its pollutants of lb per MMBtu / 2,000 × $ a ton, so these are the dollars of its lines above."
    )
    rows = []
    for each in told.emissions:
        cells = {"Source": each.source_id, "Pollutant": each.pollutant, ">MMBtu": figure(each.mmbtu)}
        cells |= {">× lb/MMBtu": given(each.lb_per_mmbtu), ">= Tons": f"{each.tons:z,.6f}"}
        for basis in (charge.basis for charge in told.costs):
            price = each.usd_per_ton[basis]
            cells |= {f">× $/ton, {basis}": given(price), f">= $, {basis}": figure(each.tons * price)}
        rows.append(cells)
    yield cell_table(rows)


def _cells(line: Line, *, has_tax: bool) -> Cells:
    unit = _UNITS[line.unit]
    if len(line.rates) == 1:
        unit += f", {ITEM_TITLES[next(iter(line.rates))].lower()}"
    quantity = given(line.quantity) if line.unit == "startup" else figure(line.quantity)
    cells = {"Source": line.source_id, ">Quantity": quantity, "": unit}
    cells[">× Rates, $"] = " + ".join(given(rate, 7) for rate in line.rates.values())
    cells[">= Cost $"] = figure(line.cost_usd)
    if has_tax:
        rate, tax = (percent(line.tax_rate), figure(line.tax_usd)) if line.tax_rate else ("", "")
        cells |= {">Tax": rate, ">Tax $": tax, ">Total $": figure(line.total_usd)}
    return cells
