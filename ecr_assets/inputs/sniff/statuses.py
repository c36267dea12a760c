"""Which rows a listed column of statuses, or a line drawn through them, leaves out or puts in doubt."""

import re
from collections.abc import Callable

import numpy as np

from ecr_assets.inputs.cells.numbers import parse_flag
from ecr_assets.inputs.findings import OR_IGNORE, warning
from ecr_assets.inputs.formats.grid import Unusable
from ecr_assets.inputs.plan import Found, Plan, Source
from ecr_assets.inputs.sniff.evidence import Evidence
from ecr_assets.inputs.sniff.steering import (
    DEAD_STATUSES,
    DEFINING_TABLES,
    METERED_TABLES,
    PRICE_PARTS,
    SCHEDULED_TABLES,
)
from ecr_assets.inputs.spelling import fold, squash, words

Test = Callable[[str], object]

_IS_DEAD: dict[str, Test] = {
    "status": DEAD_STATUSES.__contains__,
    "active": lambda text: parse_flag(text) is False,
    "void": lambda text: parse_flag(text) is True,
    "price_part": PRICE_PARTS.__contains__,
}
_DEAD = "|".join(sorted(DEAD_STATUSES))
_STARTS_DEAD = re.compile(
    rf"({_DEAD})( *([-,.;:(\d]|$)| (by|per|on|at|after|before|due|for)\b)|do not (bill|use)\b"
).match
_UNSETTLED = (
    "pending|proposed|draft|tentative|unconfirmed|not (confirmed|approved)|on hold|hold|curtailed|terminated"
    "|reversed|expired|duplicate|invalid|inactive|replaced"
)
_BAD_QUALITY = (
    r"bad|suspect|questionable|uncertain|invalid|stale|frozen|error|failed|comm fail(ure)?"
    "|i/o timeout|no data|missing|duplicate"
)
_NOT_ACTUAL = "forecast|estimated?|preliminary|budget"

# Headers that are not obeyed, but that a historian or a deal system uses for the row itself.
_OF_QUALITY = re.compile(
    r"(data|meter|value|point|tag|opc|pi|reading)?(quality|status)(code|flag)?"
).fullmatch
_SHOULD_BE_YES = re.compile(
    r"(is)?(good|valid|included?|billable|confirmed|approved|latest)(flag)?"
).fullmatch
_SHOULD_BE_NO = re.compile(rf"(is)?(bad|questionable|suspect|invalid|excluded?|{_DEAD})(flag)?").fullmatch
_COMMENTS = {"note", "notes", "comment", "comments", "remark", "remarks", "disposition"}
# A status with one of these words in its header is that of something else than the row.
_OTHER_THINGS = set(
    words(
        "dispute outage invoice payment bid offer request ticket work order maintenance permit project "
        "credit claim audit review test option quote curtailment reservation transmission alarm derate check"
    )
)
_STRUCK = warning(
    "struck_through",
    "This row is struck through, so it is left out.",
    "Delete the row, or take the line off if it counts.",
)


def statuses_to_leave_out(evidence: Evidence, plan: Plan) -> Found | None:
    header, stated = evidence.header, evidence.stated.leave_out
    if stated is not None:
        return Found(
            {header.place_of(text): frozenset(map(fold, stated[text])) for text in stated}, Source.SETTING
        )
    found = {
        place: frozenset(filter(is_dead, map(fold, evidence.column(place).texts)))
        for role, is_dead in _IS_DEAD.items()
        for place in header.places_that(role)
    }
    return Found(found, Source.HEADER) if found and plan.table.name not in DEFINING_TABLES else None


def struck_rows(evidence: Evidence, plan: Plan) -> Found | None:
    """A row that is only partly struck through is refused when its cells are read."""
    rows, read = evidence.data, sorted(plan.places_read - set(plan.leave_out))
    if rows.delimiter is not None:
        return None
    is_struck = np.array([isinstance(cell, Unusable) and cell.why == "struck" for cell in rows.cells])
    codes = rows.codes[:, read]
    is_left_out = is_struck[codes].any(axis=1) & (is_struck[codes] | (codes == 0)).all(axis=1)
    if not is_left_out.any():
        return None
    evidence.log.add_cells(_STRUCK, evidence.column(read[0]), is_left_out)
    return Found({"struck through": frozenset(rows.numbers[is_left_out].tolist())}, Source.CELLS)


def question_statuses(evidence: Evidence, plan: Plan) -> None:
    """A row that counts, and of which a column seems to say that it should not."""
    for place in evidence.header.other_places:
        is_doubted = _test_for(plan.table.name, evidence.header.known_as[place], evidence.role(place))
        if is_doubted is None:
            continue
        cells = evidence.column(place, plan)
        is_in_doubt = cells.where(is_doubted)
        if is_in_doubt.any():
            line = f'leave_out = {{ "{cells.header}" = ["{cells.text_at(int(is_in_doubt.argmax()))[:40]}"] }}'
            remedy = f"If such rows do not count, {evidence.to_state(line)}. If they do, {OR_IGNORE}"
            doubt = warning("doubtful_status", "This row is read like any other, whatever this says.", remedy)
            evidence.log.add_cells(doubt, cells, is_in_doubt)


def _test_for(table: str, header: str, role: str | None) -> Test | None:
    """Which values of a column with this header raise a question."""
    plain, said = squash(header), set(words(header))
    if table in DEFINING_TABLES:
        return _IS_DEAD.get(role or "") if table == "transactions" else None
    if role in ("active", "void"):
        return lambda text: _IS_DEAD[role](text) or (text and parse_flag(text) is None)
    if _SHOULD_BE_YES(plain):
        return _IS_DEAD["active"]
    if _SHOULD_BE_NO(plain):
        return None if table == "exclusions" and "exclude" in plain else _IS_DEAD["void"]
    if role == "status" or _OF_QUALITY(plain):
        doubted = [_DEAD, "do not (bill|use)"]
        doubted += [_UNSETTLED] if table in SCHEDULED_TABLES else []
        doubted += [_BAD_QUALITY, "0$"] if "quality" in plain else [_BAD_QUALITY] * (table in METERED_TABLES)
        doubted += [_NOT_ACTUAL] if table in ("generation", "fuel_actual") else []
        return re.compile(rf"({'|'.join(doubted)})(?![a-z])").match
    if said & {"status", "state"} and table in SCHEDULED_TABLES:
        return None if said & _OTHER_THINGS else _IS_DEAD["status"]
    return _STARTS_DEAD if plain in _COMMENTS and table in SCHEDULED_TABLES else None
