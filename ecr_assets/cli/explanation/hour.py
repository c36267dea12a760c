"""An hour's charge, told in the order in which it is worked out."""

from ecr_assets.cli.explanation import dispatch, dollars, energy
from ecr_assets.cli.explanation.text import heading, print_subject, say
from ecr_assets.reports.explain import HourExplanation


def print_hour(told: HourExplanation) -> None:
    day, ending = told.hour.split()
    repeated = ", the repeated hour" if ending.endswith("*") else ""
    start = f"{told.hour_start_utc:%Y-%m-%d %H:%M} UTC"
    print_subject(told.subject, f"{day}, hour ending {ending}{repeated} (from {start})")
    for exception in told.exceptions:
        say(f"{exception['severity'].capitalize()} {exception['code']}: {exception['message']}")

    is_charged = bool(told.costs[0].lines)
    sections = [
        ("Place in the order", dispatch.print_order, True),
        ("Direct allocations", dispatch.print_direct_allocations, bool(told.direct_allocations)),
        ("The system before and after", dispatch.print_system, True),
        ("The sources", dispatch.print_sources, told.step.is_dispatched and bool(told.sources)),
        ("Energy and heat", energy.print_takings, bool(told.takings)),
        ("Dollars", dollars.print_lines, is_charged),
        ("Members' shares", dollars.print_members, is_charged),
        ("The ledger", dollars.print_ledger, True),
    ]
    shown = [(title, show) for title, show, applies in sections if applies]
    for number, (title, show) in enumerate(shown, start=1):
        heading(f"{number}. {title}")
        show(told)
