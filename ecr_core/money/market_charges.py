"""The market's statement, split between outside sales and the pool's own load."""

import math

import numpy as np
import pandas as pd

from ecr_core.money.cents import round_cents
from ecr_core.month import MonthInputs
from ecr_core.nodes import resources_of
from ecr_core.tables.declaration import conform
from ecr_core.tables.market import MARKET_ALLOCATIONS
from ecr_core.tables.market_inputs import ENERGY


def energy_lines(inputs: MonthInputs) -> pd.DataFrame:
    """The rows of the statement that are the market's own figure for the settlement."""
    charges, statement = inputs.market_charges, inputs.market_statement
    return statement[statement["charge"].isin(charges.loc[charges["borne_by"] == ENERGY, "charge"])]


def settlement_usd(inputs: MonthInputs) -> float:
    return math.fsum(resources_of(inputs).total_usd.sum(axis=1))


def allocate_charges(inputs: MonthInputs, positions: pd.DataFrame, quantities: pd.DataFrame) -> pd.DataFrame:
    """MARKET_ALLOCATIONS, from the priced positions and the ledger's quantities, by the hour or summed.

    A charge and its sales' part are each rounded once, and own load has the remainder.
    """
    if not inputs.is_settled_by_nodes:
        return conform(MARKET_ALLOCATIONS, None)
    traded = positions.dropna(subset="transaction_id")
    value_usd, is_sale = traded["position_mwh"] * traded["price_usd_per_mwh"], traded["position_mwh"] > 0
    charges, lines = inputs.market_charges.set_index("charge"), energy_lines(inputs)
    energy = _row(
        ENERGY,
        ENERGY,
        math.fsum(lines["usd"]) if len(lines) else settlement_usd(inputs),
        sales_usd=-math.fsum(value_usd[is_sale]),
        is_marked=bool(charges.loc[charges["borne_by"] == ENERGY, "in_fuel_clause"].any()),
        in_purchases_usd=-math.fsum(value_usd[~is_sale]),
    )
    rows = [energy | {"is_on_statement": len(lines) > 0}]

    others = inputs.market_statement.join(charges, on="charge")
    others = others[others["borne_by"] != ENERGY]
    shared = _shared_parts(inputs, others["unit"], positions, quantities)
    part = np.select([others["borne_by"] == "sales", others["borne_by"] == "shared"], [1.0, shared], 0.0)
    others = others.assign(sales_usd=others["usd"] * part)
    for (charge, borne_by, is_marked), its in others.groupby(["charge", "borne_by", "in_fuel_clause"]):
        usd, sales_usd = math.fsum(its["usd"]), math.fsum(its["sales_usd"])
        rows.append(_row(str(charge), str(borne_by), usd, sales_usd=sales_usd, is_marked=bool(is_marked)))
    return conform(MARKET_ALLOCATIONS, pd.DataFrame(rows))


def _shared_parts(
    inputs: MonthInputs, units: "pd.Series[str]", positions: pd.DataFrame, quantities: pd.DataFrame
) -> np.ndarray:
    """The sale's share of each unit's output; for a row with no unit, its share of the sale and the load."""
    sales = positions.dropna(subset="entered_sequence")
    sold_mwh, load_mwh = math.fsum(sales["position_mwh"]), math.fsum(positions["load_mwh"])
    ledger = quantities[quantities["transaction_id"].isin(sales["transaction_id"].unique())]
    taken_mwh = ledger.groupby(ledger["source_id"].astype("str"))["mwh"].sum()
    market = resources_of(inputs)
    output_mwh = pd.Series(market.mwh.sum(axis=0), index=market.table.index)
    of_units = (taken_mwh / output_mwh[output_mwh > 0]).clip(0, 1).reindex(pd.Index(units)).fillna(0)
    return np.where(units.isna(), sold_mwh / (sold_mwh + load_mwh) if sold_mwh else 0.0, of_units)


def _row(
    charge: str, borne_by: str, usd: float, *, sales_usd: float, is_marked: bool, in_purchases_usd: float = 0
) -> dict[str, object]:
    cents, sales_cents = round_cents(usd), round_cents(sales_usd)
    load_cents = cents - sales_cents
    return {
        "charge": charge,
        "borne_by": borne_by,
        "is_on_statement": True,
        "statement_usd": cents / 100,
        "sales_usd": sales_cents / 100,
        "load_usd": load_cents / 100,
        "fuel_clause_usd": (load_cents - round_cents(in_purchases_usd)) / 100 if is_marked else np.nan,
    }
