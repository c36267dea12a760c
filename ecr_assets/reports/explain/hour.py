"""One delivery's charge in one hour, from its place in the order to the ledger's figure."""

import math
from dataclasses import dataclass
from datetime import datetime

from ecr_assets.clock import format_hour
from ecr_assets.errors import UserError
from ecr_assets.reports.books import Books
from ecr_assets.reports.explain.costs import Costs, member_shares, price_lines
from ecr_assets.reports.explain.step import (
    DirectAllocation,
    Place,
    SourceLevel,
    Step,
    direct_allocations,
    places,
    source_levels,
    step_of,
)
from ecr_assets.reports.explain.subject import Subject
from ecr_assets.reports.explain.takings import Taking, takings
from ecr_assets.reports.explain.worked import Row, WorkedStep, rows_of


@dataclass(frozen=True)
class HourExplanation:
    """`costs` has each basis of the revision, with the best last."""

    subject: Subject
    hour: str
    hour_start_utc: datetime
    order: list[Place]
    step: Step
    direct_allocations: list[DirectAllocation]
    sources: list[SourceLevel]
    takings: list[Taking]
    exceptions: list[Row]
    costs: list[Costs]

    @property
    def is_tied(self) -> bool:
        return all(costs.is_tied for costs in self.costs)


def explain_hour(books: Books, delivery: str, hour: datetime) -> HourExplanation:
    """Dispatches the hour again from the revision's inputs, and holds the result against its ledger."""
    subject = Subject.find(books, delivery)
    _require_place(books, subject.transaction_id, hour)
    worked = WorkedStep.of(books.inputs, books.solver, subject.transaction_id, hour)
    taken = takings(worked)
    group = [row["transaction_id"] for row in worked.group]
    return HourExplanation(
        subject=subject,
        hour=format_hour(hour, books.revision.timezone),
        hour_start_utc=hour,
        order=places(worked),
        step=step_of(worked),
        direct_allocations=direct_allocations(worked),
        sources=source_levels(worked),
        takings=taken,
        exceptions=rows_of(books.query("explain/hour_exceptions", hour=hour, group=group)),
        costs=[_costs(books, basis, worked, taken, hour) for basis in books.bases],
    )


def _costs(books: Books, basis: str, worked: WorkedStep, taken: list[Taking], hour: datetime) -> Costs:
    rates = {row["source_id"]: row for row in rows_of(books.query("explain/rates", basis=basis))}
    lines = price_lines(worked, taken, rates)
    [ledger] = rows_of(books.query("explain/hour_ledger", basis=basis, hour=hour, delivery=worked.delivery))
    return Costs(
        basis=basis,
        lines=lines,
        members=member_shares(lines, rows_of(books.query("explain/shares"))),
        redispatch_usd=ledger["redispatch_usd"],
        total_usd=math.fsum(line.total_usd for line in lines),
        ledger_usd=ledger["total_usd"],
    )


def _require_place(books: Books, delivery: str, hour: datetime) -> None:
    month, timezone = books.revision.month, books.revision.timezone
    nearest = books.query("explain/nearest_hour", delivery=delivery, hour=hour)["hour_start_utc"].tolist()
    if nearest == [hour]:
        return
    hint = f"It has none in {month}."
    if nearest:
        hint = f"Its nearest hour is {format_hour(nearest[0], timezone)}."
    written = format_hour(hour, timezone)
    if not (books.inputs.generation["hour_start_utc"] == hour).any():
        raise UserError(f"The hour {written} has no generation, so {delivery!r} was not costed. {hint}")
    raise UserError(f"{delivery!r} has no schedule or direct allocation in the hour {written}. {hint}")
