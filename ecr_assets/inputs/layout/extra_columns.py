"""The columns that are not the table's own: each is obeyed, questioned by name, or of no account."""

import re

import numpy as np

from ecr_assets.inputs.cells.numbers import parse_number
from ecr_assets.inputs.cells.values import parse_flag
from ecr_assets.inputs.layout.header_faults import OR_IGNORE, stem_words
from ecr_assets.inputs.layout.headers import is_total
from ecr_assets.inputs.layout.rows import is_nothing, numbers_of
from ecr_assets.inputs.layout.vocabulary import FULL, meaning_of
from ecr_assets.inputs.measures import split_measure
from ecr_assets.inputs.spelling import squash, words
from ecr_assets.inputs.table_file import TableFile
from ecr_core.tables.inputs import INPUT_TABLES

_DEAD = re.compile(
    r"cancell?ed|cancel|cxl|void(ed)?|deleted|denied|rejected|refused|withdrawn|superseded|annulled|retracted"
)
_UNSETTLED = re.compile(
    rf"\b({_DEAD.pattern}|pending|proposed|draft|tentative|unconfirmed|invalid|suspect|bad|curtailed"
    r"|terminated|reversed|expired|duplicate|do not (bill|use))\b"
)
_NOT_ACTUAL = r"|\b(forecast|estimated?|preliminary|budget)\b"
_IN_A_TITLE = r"\b(cancell?ed|void|superseded|do not use|in thousands|000s)\b"
_LIVE = re.compile(
    r"(confirm|approv|accept|implement|schedul|complet|settl|post|verifi|validat|deliver|execut|clos)(ed|e)?"
    r"|final|finalized|actual|active|valid|ok|good|firm|done|live|billed|y|yes|true|"
)
_STATUS = re.compile(r".*status.*|(tag|schedule|deal|composite|approval)state|disposition")
_KEEPING_FLAG = re.compile(r"(is)?(active|included?|valid|billable|confirmed|approved)(flag)?")
_DROPPING_FLAG = re.compile(rf"(is)?({_DEAD.pattern}|excluded?)(flag)?")
_DEFINING_IDS = ("units", "transactions", "load_ratios", "buyers")

_TELLTALE_WORDS = {
    "percent": "percent pct percentage share",
    "mwh": "mwh mw",
    "amount_mwh": "mwh mw",
    "losses": "loss lossless",
    "oil_gallons": "oil",
    "base_loaded": "baseload baseloaded",
    "maintenance_cents_per_mmbtu": "maint vom",
    "fuel_152_cents_per_mmbtu": "handling",
    "reagent_cents_per_mmbtu": "reagents limestone ammonia",
    "price_usd_per_mwh": "lmp",
}
_MONEY_WORDS = {"usd", "dollars", "cents", "mills", "price", "cost", "adder", "surcharge", "fee"}
_PLAINLY_EXTRA = {"total", "note", "notes", "comment", "comments", "description", "revenue"}
_NOT_ENERGY = {"max", "maximum", "min", "minimum", "capacity", "limit", "high", "low", "nameplate", "rating"}
_ENERGY = set(
    words("mw mwh kw kwh net aux auxiliary station curtailed curtailment adjustment adjusted revised")
)
_MULTIPLES = (0, 0.08, 0.25, 0.5, 2, 4, 12, 1000)  # between MW, MWh and kWh, in intervals
_HIGHER_TERM = re.compile(
    r"[d-g](coef.*|term|mmbtu.*)?|.*(cubic|quartic|cubed).*|(a|c|k|x|p|mw|coef[a-z]*)[3-5]"
)
_SCALE = re.compile(r"(meter|unit|loss|scale|scaling)?(multiplier|mult|scale|scalar|factor)|sign")
_TIME_WORDS = set(words("end ending stop until duration hours minutes days weekdays profile"))


def obey_statuses(file: TableFile) -> None:
    """Leaves out the rows that a column says are canceled, and doubts those that it leaves unsettled."""
    is_scheduled = "transaction" in file.table.names and file.table.name != "transactions"
    not_actual = _NOT_ACTUAL if file.table.name in ("generation", "fuel_actual") else ""
    for place in file.layout.unread_places:
        header = squash(file.layout.heeded[place])
        is_status = bool(_STATUS.fullmatch(header) or (header == "state" and is_scheduled))
        if _DROPPING_FLAG.fullmatch(header) or _KEEPING_FLAG.fullmatch(header):
            cells, which = file.distinct(place)
            flags, drops = list(map(parse_flag, cells)), bool(_DROPPING_FLAG.fullmatch(header))
            is_dead = np.array([flag is drops for flag in flags], dtype=bool)[which]
            is_doubted = np.array([not isinstance(flag, bool | None) for flag in flags], dtype=bool)[which]
        elif file.mostly(place, parse_number) and not is_status:
            continue
        else:
            is_dead = file.matches(place, _DEAD.fullmatch) & is_status
            is_doubted = file.matches(place, re.compile(_UNSETTLED.pattern + not_actual).search)
            is_doubted |= is_status & is_scheduled & ~file.matches(place, _LIVE.fullmatch)
        if file.table.name in _DEFINING_IDS:  # their rows cost nothing until another table names them
            is_dead, is_doubted = np.zeros_like(is_dead), is_dead & (file.table.name == "transactions")
        remedy = f"Remove the rows that do not count. If the column does not matter, {OR_IGNORE}"
        message = "This row is read like any other, whatever this says."
        file.flag(
            is_doubted & ~is_dead, place, "doubtful_status", message, remedy, "warning", by_value=is_status
        )
        if is_dead.any():
            said = f"{file.layout.headers[place]} {file.text_at(int(is_dead.argmax()), place)}"
            file.note(f"rows left out for {said}: {is_dead.sum():,}")
            file.keep(~is_dead)
            file.places[f"status {place}"] = place


def prefer_net_energy(file: TableFile) -> None:
    """Output is net of station service, so a column that says so outranks one that only says MWh."""
    if file.table.name != "generation" or "mwh" not in file.places:
        return
    for place in file.layout.unread_places:
        header = file.layout.heeded[place]
        meaning = meaning_of(file.table, header)
        is_plain = not split_measure(file.layout.heeded[file.places["mwh"]])[0]
        is_whole = file.rows.codes[:, place].all()
        if meaning and meaning.name == "mwh" and "net" in words(header) and is_plain and is_whole:
            file.places["mwh"] = place
            file.note(f"energy from the column {file.layout.headers[place]}")
            return


def question_the_rest(file: TableFile) -> None:
    """Warns of each line of the title, and each column, that is not obeyed and could bear on the money."""
    doubted = _IN_A_TITLE + (r"|^(?!.*\bnet\b).*\bgross\b" if file.table.name == "generation" else "")
    for remark in (remark for remark in file.remarks if re.search(doubted, remark[1].lower())):
        message = "The numbers are read as they stand, as final and net, whatever this says."
        file.flag_remark(
            remark, "doubtful_status", message, f"Correct them if need be. If they are right, {OR_IGNORE}"
        )
    for place in file.layout.unread_places:
        header = file.layout.headers[place]
        if set(words(header)) & _PLAINLY_EXTRA or file.matches(place, is_nothing).all():
            continue
        if file.table.name == "heat_rates" and _HIGHER_TERM.fullmatch(squash(header)):
            message = "This seems to be a cubic or higher term, and a curve has only a, b and c."
            remedy = (
                "Fit the curve again as quadratics, in pieces with from_mw if need be: dropping the term "
                f"changes the heat. If it is no term of the curve, {OR_IGNORE}"
            )
            is_given = ~file.matches(place, is_nothing)
            file.flag(is_given, place, "higher_term", message, remedy)
        elif doubt := next(filter(None, (doubt(file, place) for doubt in _DOUBTS)), None):
            remedy = f"{doubt} If it does not matter, {OR_IGNORE}"
            file.warn_header(header, "doubtful_column", "This column is not read.", remedy)


def _fuel_price(file: TableFile, place: int) -> str | None:
    said = set(words(file.layout.heeded[place]))
    if file.table.name == "generation" and said & _MONEY_WORDS and "lmp" not in said:
        return "A fuel price that changes by the day or the hour goes in the table fuel_prices."
    return None


def _second_energy(file: TableFile, place: int) -> str | None:
    header = file.layout.heeded[place]
    said, measure, meaning = set(words(header)), split_measure(header)[1], meaning_of(file.table, header)
    is_energy = (meaning and meaning.name == "mwh") or (_ENERGY & said and file.mostly(place, parse_number))
    if "mwh" not in file.places or not is_energy or said & (_NOT_ENERGY | _MONEY_WORDS | {"gross"}):
        return None
    own = file.layout.heeded[file.places["mwh"]]
    first, second = numbers_of(file, file.places["mwh"], "."), numbers_of(file, place, ".")
    is_other_unit = measure != split_measure(own)[1]  # the same energy, if each is a multiple of the other
    ratios = np.unique(np.round(second[first != 0] / first[first != 0], 2))
    if np.allclose(first, second) or (is_other_unit and len(ratios) == 1 and float(ratios[0]) in _MULTIPLES):
        return None
    if "pump" in squash(header) and file.table.name == "generation":
        return "Energy used to pump goes in the table pumping."
    return (
        f"The energy is read from {file.layout.headers[file.places['mwh']]!r}, and this differs from it. "
        "If this is the right one, list the other under ignore; if it is a part or a correction, work it in."
    )


def _own_column(file: TableFile, place: int) -> str | None:
    said, present = set(words(file.layout.heeded[place])), file.layout.present
    for name in (name for name in file.table.names if name not in present and not name.endswith("_utc")):
        stem = set(stem_words(name))
        if (stem and stem <= said) or said & set(_TELLTALE_WORDS.get(name, "").split()):
            return f"If it holds {name}, in that unit, give it that name."
    return None


def _column_of_another_table(file: TableFile, place: int) -> str | None:
    header = file.layout.heeded[place]
    for table in INPUT_TABLES.values():
        meaning = meaning_of(table, header) if table is not file.table and not is_total(header) else None
        kinds = {column.name: column.kind for column in table.columns}
        if meaning and meaning.rank == FULL and kinds.get(meaning.name) in ("number", "integer", "flag"):
            return f"It counts only in the table {table.name}." if len(meaning.name) > 3 else None
    return None


def _money(file: TableFile, place: int) -> str | None:
    said = set(words(file.layout.heeded[place]))
    if not any("usd" in name or "cents" in name for name in file.table.names):
        return None
    if said & {"currency", "ccy"} and not file.matches(place, re.compile(r"usd|us ?\$|\$|").fullmatch).all():
        return "Every amount is taken as US dollars, so convert any that is not."
    if said & _MONEY_WORDS and (file.mostly(place, parse_number) or "usd" in said):
        return "If it is a cost, add it into one of the table's own columns, in that column's unit."
    return None


def _scale(file: TableFile, place: int) -> str | None:
    is_scale = _SCALE.fullmatch(squash(file.layout.heeded[place]))
    if is_scale and not file.matches(place, re.compile(r"1(\.0*)?|\+|").fullmatch).all():
        return "No number is multiplied by it, so work it in if it should be."
    return None


def _direction(file: TableFile, place: int) -> str | None:
    is_direction = re.fullmatch("direction|buy(per|or)?sell|side|inout", squash(file.layout.heeded[place]))
    if is_direction and "transaction" in file.places:
        pairs = np.unique(file.rows.codes[:, [file.places["transaction"], place]], axis=0)
        if len(np.unique(pairs[:, 0])) < len(pairs):
            return "A transaction goes one way, so give its purchases and its sales two ids in transactions."
    return None


def _time(file: TableFile, place: int) -> str | None:
    has_lengths = file.is_timed and file.table.name != "startups"
    if has_lengths and _TIME_WORDS & set(words(file.layout.heeded[place])):
        return "If it says which hours a row covers, give each stretch a row with a Start and an End."
    return None


# Each gives what to do about a column that is not read, if it has a doubt about it.
_DOUBTS = (
    _fuel_price,
    _second_energy,
    _own_column,
    _column_of_another_table,
    _money,
    _scale,
    _direction,
    _time,
)
