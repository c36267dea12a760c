"""The editions of the method's rules. All that differs between them is here.

A billed month must replay to the cent forever, so a ruling is corrected by adding an edition. One that has
been released is never changed.
"""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Rulings:
    """Each ruling that has been corrected, as one edition has it."""

    starting_unit_may_rise: bool
    one_boiler_may_rise_into_two: bool
    purchase_comes_back_in_low_load: bool
    held_back_unit_replaces_purchases: bool


_FIRST = Rulings(
    starting_unit_may_rise=True,
    one_boiler_may_rise_into_two=True,
    purchase_comes_back_in_low_load=True,
    held_back_unit_replaces_purchases=True,
)
_SECOND = replace(
    _FIRST,
    starting_unit_may_rise=False,
    one_boiler_may_rise_into_two=False,
    purchase_comes_back_in_low_load=False,
)
_THIRD = replace(_SECOND, held_back_unit_replaces_purchases=False)

EDITIONS = {1: _FIRST, 2: _SECOND, 3: _THIRD}
NEWEST_EDITION = max(EDITIONS)

# What each edition corrected, for people who compare two revisions.
CORRECTIONS = {
    2: "A unit that is starting or stopping does not rise, a two-boiler unit on one boiler does not rise "
    "into two, and an exhausted purchase does not come back in low load.",
    3: "In a stacked month, the study of what purchases saved does not use the headroom of a unit that was "
    "held back. That changes no bill.",
}
