"""The tables of the two studies: what purchases saved, and what outages cost."""

from dataclasses import replace

from ecr_core.tables.declaration import Column, Table, numbers
from ecr_core.tables.results import BASIS, HOUR, SOURCE, UNPRICED

STUDIES = ("purchase", "outage")

_TURN = (
    HOUR,
    Column("study", "text", "Which study the row belongs to.", choices=STUDIES),
    Column("subject_id", "text", "The purchase, or the unit that had the outage."),
)
_TURN_KEY = tuple(column.name for column in _TURN)
_PRICED_KEY = ("basis", "hour_start_utc", "source_id")

FINAL_LEVELS = Table(
    "final_levels",
    "Each running source after the last step, in the hours that have one.",
    ("hour_start_utc", "source_id"),
    (
        HOUR,
        SOURCE,
        *numbers(
            level_mw="The level, with what was allocated directly.",
            allocated_mw="What was allocated directly.",
            low_mw="The low as it then stands, or the basic amount if that is more.",
        ),
    ),
)

STUDY_TURNS = Table(
    "study_turns",
    "The order in which each hour's purchases and outages are studied, and their energy.",
    _TURN_KEY,
    (
        *_TURN,
        Column("turn", "integer", "The place in the hour's order: 1 is studied first."),
        *numbers(
            mwh="The purchase's kept energy, or the MW lost.",
            valued_mwh="The part that other sources could replace, or that the lost MW would have supplied.",
        ),
    ),
    since=2,
)

STUDY_QUANTITIES = Table(
    "study_quantities",
    "What each turn of a study compares, before rates: its subject, and the sources that move.",
    (*_TURN_KEY, "is_subject", "source_id"),
    (
        *_TURN,
        Column(
            "is_subject", "flag", "Whether the row is the purchase, or the lost MW at their assigned rate."
        ),
        SOURCE,
        *numbers(
            from_mw="The source's level without the purchase or with the outage; for the subject, its MWh.",
            to_mw="Its level with the purchase or without the outage.",
        ),
        *UNPRICED,
    ),
    since=2,
)

PURCHASE_SAVINGS = Table(
    "purchase_savings",
    "What each purchase saved the pool's own load. It is an estimate, with no tax and no unit commitment.",
    _PRICED_KEY,
    (
        BASIS,
        HOUR,
        replace(SOURCE, meaning="The purchase."),
        *numbers(
            mwh="The energy kept for the pool's own load.",
            valued_mwh="The part of it that the running thermal units could have replaced.",
            cost_usd="What the valued energy cost.",
            avoided_usd="What the units' rise would have cost.",
            saving_usd="The avoided cost less the purchase's; below zero for a loss.",
        ),
    ),
    since=2,
)

OUTAGE_COSTS = Table(
    "outage_costs",
    "What each outage cost the pool's own load. It is an estimate, with no tax and no unit commitment.",
    _PRICED_KEY,
    (
        BASIS,
        HOUR,
        replace(SOURCE, meaning="The unit that had the outage."),
        *numbers(
            lost_mw="The capacity lost.",
            replaced_mwh="The energy that it would have supplied.",
            assigned_usd="What that energy would have cost.",
            substitute_usd="What the energy that stood in for it cost.",
            extra_usd="The substitutes' cost less the assigned cost.",
        ),
    ),
    since=2,
)
