"""Each member's part of a source's energy and cost."""

import pandas as pd

from ecr_core.money.pricing import price
from ecr_core.money.rates import Rates
from ecr_core.month import MonthInputs
from ecr_core.tables.results import COST_ITEMS, ENERGY, SOURCE_SHARES, TOTAL

AMOUNTS = [column.name for column in (*ENERGY, *COST_ITEMS, TOTAL)]


def source_shares(inputs: MonthInputs) -> pd.DataFrame:
    """Ownership for a unit and the member load ratios for a purchase, each scaled to exactly 1."""
    owners = inputs.owners.rename(columns={"unit": "source_id", "percent": "share"})
    receipts = inputs.transactions.loc[inputs.transactions["direction"] == "receipt", ["transaction"]]
    buyers = receipts.merge(inputs.load_ratios, how="cross")
    shares = pd.concat([owners, buyers.rename(columns={"transaction": "source_id", "mlr": "share"})])
    shares = shares[shares["share"] > 0].sort_values(["source_id", "member"], ignore_index=True)
    shares["share"] /= shares.groupby("source_id")["share"].transform("sum")
    return shares[SOURCE_SHARES.names]


def allocate(quantities: pd.DataFrame, rates: Rates, shares: pd.DataFrame) -> pd.DataFrame:
    """The priced quantities, with each row divided among the members that have a share of its source."""
    return share_out(price(quantities, rates), shares)


def share_out(priced: pd.DataFrame, shares: pd.DataFrame) -> pd.DataFrame:
    """A member's amount = the row's amount × the member's share of its source."""
    ledger = priced.merge(shares, on="source_id")
    ledger[AMOUNTS] = ledger[AMOUNTS].mul(ledger["share"], axis=0)
    return ledger[[*priced.columns.drop(AMOUNTS), "member", *AMOUNTS]]
