"""A month's figures as far as what is due: those that a revision stored, or those of a costing in memory."""

from dataclasses import dataclass
from typing import Self

import pandas as pd
from duckdb import DuckDBPyConnection

from ecr_assets.errors import UserError
from ecr_assets.warehouse.revisions import Revision, load_dues, load_market_charges, load_statements
from ecr_core.costing import Costing
from ecr_core.money.dues import amounts_due, as_billed
from ecr_core.money.pricing import price
from ecr_core.money.statements import make_statements


@dataclass(frozen=True, eq=False)
class Amounts:
    """`basis` is the best that the month has, and that of `dues`."""

    basis: str
    statements: pd.DataFrame
    dues: pd.DataFrame
    market_charges: pd.DataFrame

    @classmethod
    def stored(cls, con: DuckDBPyConnection, revision: Revision) -> Self:
        frames = (load(con, revision) for load in (load_statements, load_dues, load_market_charges))
        return cls(revision.basis, *frames)

    @classmethod
    def costed(cls, month: Costing) -> Self:
        inputs, basis = month.inputs, list(month.rates)[-1]
        try:
            statements = make_statements(inputs, month.monthly_quantities, month.rates)
        except OverflowError as error:
            raise UserError(f"Costing failed: {error}. Check the sizes of the inputs.") from error
        ledger = price(month.monthly_quantities, month.rates[basis]).groupby("transaction_id")["total_usd"]
        ledger_usd = {str(name): usd for name, usd in ledger.sum().items()}
        best = statements[statements["basis"] == basis]
        terms = as_billed(inputs.transactions, is_settled_by_nodes=inputs.is_settled_by_nodes)
        dues = amounts_due(terms, month.priced_sequence, best, ledger_usd)
        return cls(basis, statements, dues, month.market_allocations)

    @property
    def best_statements(self) -> pd.DataFrame:
        return self.statements[self.statements["basis"] == self.basis]
