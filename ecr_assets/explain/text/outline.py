"""An hour's charge, told in the order in which it is worked out."""

from ecr_assets.explain import HourExplanation
from ecr_assets.explain.text import dispatch, energy, money
from ecr_assets.explain.text.blocks import Blocks, Heading, opening


def tell_hour(told: HourExplanation) -> Blocks:
    day, ending = told.hour.split()
    repeated = ", the repeated hour" if ending.endswith("*") else ""
    start = f"{told.hour_start_utc:%Y-%m-%d %H:%M} UTC"
    yield from opening(told.subject, f"{day}, hour ending {ending}{repeated} (from {start})")
    for exception in told.exceptions:
        yield f"{exception['severity'].capitalize()} {exception['code']}: {exception['message']}"

    sections = [
        ("Place in the order", dispatch.order, True),
        ("Direct allocations", dispatch.direct_allocations, told.direct_allocations),
        ("The system before and after", dispatch.system, True),
        ("The sources", dispatch.sources, told.step.is_dispatched and told.sources),
        ("Energy and heat", energy.moves, told.moves),
        ("Dollars", money.lines, told.costs[0].lines),
        ("Members' shares", money.members, told.costs[0].lines),
        ("The ledger", money.ledger, True),
    ]
    shown = [(title, tell) for title, tell, applies in sections if applies]
    for number, (title, tell) in enumerate(shown, start=1):
        yield Heading(f"{number}. {title}")
        yield from tell(told)
