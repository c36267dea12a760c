"""One delivery's step, dispatched again from the inputs that the database keeps."""

from dataclasses import dataclass
from typing import Self

import pandas as pd

from ecr_assets.explain.hour_sources import HourSources
from ecr_assets.explain.rows import Row, rows_of
from ecr_core.arrays import BALANCE_MW
from ecr_core.system.layout import each_hour
from ecr_core.workings import work_hours


@dataclass(frozen=True)
class ReplayedStep:
    """`order` is the whole hour's. The other rows are the step's; `quantities` has the delivery's alone."""

    delivery: str
    order: list[Row]
    group: list[Row]
    step: Row
    sources: dict[str, Row]
    directs: list[Row]
    spinning_requests: list[Row]
    quantities: list[Row]
    hour: HourSources

    @classmethod
    def of(cls, hour: HourSources, delivery: str) -> Self:
        inputs = hour.stored.inputs
        redone = work_hours(inputs, [hour.start], solver=hour.stored.solver)
        kinds = inputs.transactions.set_index("transaction")[["type", "block"]]
        order = rows_of(redone.sequence.astype({"transaction_id": "str"}).join(kinds, on="transaction_id"))
        [number] = [row["step"] for row in order if row["transaction_id"] == delivery]
        group = [row for row in order if row["step"] == number]

        def of_group(spans: pd.DataFrame, source: str) -> list[Row]:
            own = spans[spans["transaction"].isin([row["transaction_id"] for row in group])]
            return rows_of(each_hour(own, hour.layout.hours).sort_values([source, "transaction"]))

        workings = rows_of(redone.workings[redone.workings["step"] == number])
        return cls(
            delivery=delivery,
            order=order,
            group=group,
            step=rows_of(redone.steps[redone.steps["step"] == number])[0],
            sources={row["source_id"]: row for row in workings},
            directs=of_group(inputs.direct_allocations, "source"),
            spinning_requests=of_group(inputs.spinning_requests, "unit"),
            quantities=rows_of(redone.quantities[redone.quantities["transaction_id"] == delivery]),
            hour=hour,
        )

    @property
    def is_implied_spinning(self) -> bool:
        return bool(self.step["direct_mwh"] - self.step["scheduled_mwh"] > BALANCE_MW)

    @property
    def share(self) -> float:
        """The delivery's part of its group: by schedule, or by direct energy if the group has none."""
        if self.step["scheduled_mwh"] > 0:
            weights = [(row["transaction_id"], row["scheduled_mwh"]) for row in self.group]
        else:
            weights = [(row["transaction"], self.direct_mwh(row)) for row in self.directs]
        whole = sum(weight for _, weight in weights)
        return sum(weight for name, weight in weights if name == self.delivery) / whole if whole else 0.0

    def basic_mw(self, source: str) -> float:
        return float(self.sources[source]["basic_mw"]) if source in self.sources else 0.0

    def direct_mwh(self, allocation: Row) -> float:
        return self.basic_mw(allocation["source"]) * allocation["percent"] / 100
