"""Which text an explanation gets, and a delivery's hour in the order in which it is worked out."""

from collections.abc import Callable

from ecr_assets.explain import Explanation
from ecr_assets.explain.hour import HourExplanation
from ecr_assets.explain.month import MonthExplanation
from ecr_assets.explain.study import StudyHourExplanation
from ecr_assets.explain.text import dispatch, energy, market, money, rates
from ecr_assets.explain.text.blocks import Blocks
from ecr_assets.explain.text.framing import doubts, hour_opening, numbered
from ecr_assets.explain.text.studies import tell_study_hour, tell_study_month
from ecr_assets.explain.text.summary import tell_month


def tell(told: Explanation, command_for: Callable[[str], str]) -> Blocks:
    """`command_for` gives the command that explains an hour of the same subject and revision."""
    if isinstance(told, HourExplanation):
        return tell_hour(told)
    if isinstance(told, MonthExplanation):
        return tell_month(told, command_for)
    if isinstance(told, StudyHourExplanation):
        return tell_study_hour(told)
    return tell_study_month(told, command_for)


def tell_hour(told: HourExplanation) -> Blocks:
    yield from hour_opening(told.subject, told.hour, told.hour_start_utc)
    for exception in told.exceptions:
        yield f"{exception['severity'].capitalize()} {exception['code']}: {exception['message']}"
    yield from doubts(told.doubts, told.hour)
    yield from numbered(
        ("The market position", market.position(told)),
        ("Place in the order", dispatch.order(told)),
        ("Direct allocations", dispatch.direct_allocations(told)),
        ("The system before and after", dispatch.system(told)),
        ("The sources", dispatch.sources(told)),
        ("Energy and heat", energy.moves(told)),
        ("Dollars", money.lines(told)),
        ("Tons and allowances", rates.emissions(told)),
        ("Members' shares", money.members(told)),
        ("The ledger", money.ledger(told)),
    )
