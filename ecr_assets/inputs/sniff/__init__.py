"""Looks at a file and gives the plan by which to read it. Every guess about a file's meaning starts here.

Evidence has ranks. What `pool.toml` states is never replaced. Next come the columns whose whole header is
listed (`vocabulary`, `steering`) and what the cells of time say. Of all other text, only a line that is
wholly one of the `statements` is obeyed; the rest can raise a question, and changes nothing.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ecr_assets.inputs.findings import FileLog
from ecr_assets.inputs.plan import Found, Plan, Source
from ecr_assets.inputs.sniff import (
    agreement,
    clock_changes,
    date_order,
    decimal_mark,
    edges,
    extra_columns,
    free_text,
    in_effect,
    intervals,
    prices,
    row_faults,
    stated,
    statuses,
    time_columns,
    units,
    zone,
)
from ecr_assets.inputs.sniff.evidence import Context, Evidence, InputFile, Sniffed
from ecr_assets.inputs.sniff.header_faults import checked_header, report_clashes
from ecr_assets.inputs.sniff.layout import below, find_header, title_of
from ecr_assets.inputs.sniff.margins import find_margins
from ecr_assets.inputs.sniff.shape import with_axes, with_rows_of_terms
from ecr_core.tables.inputs import LOSS_COEFFICIENTS

Detector = Callable[[Evidence, Plan], Found | None]
Question = Callable[[Evidence, Plan], None]

# Each finds one field of the plan, and may rely on those above it. With None, the field stays as it is.
DETECTORS: tuple[tuple[str, Detector], ...] = (
    ("leave_out", statuses.statuses_to_leave_out),
    ("keep_only", prices.nodes_to_keep),
    ("left_out", statuses.struck_rows),
    ("columns", in_effect.columns_of_dates),
    ("left_out", in_effect.rows_of_other_months),
    ("units", units.units_of_measure),
    ("decimal_mark", decimal_mark.decimal_mark),
)
DETECTORS_OF_TIME: tuple[tuple[str, Detector], ...] = (
    ("has_other_months", date_order.has_other_months),
    ("date_order", date_order.date_order),
    ("time_columns", time_columns.time_columns),
    ("repeated_times", time_columns.repeated_times),
    ("columns", intervals.column_that_counts_intervals),
    ("interval_minutes", intervals.interval_minutes),
    ("columns", intervals.column_of_durations),
    ("uneven_intervals", intervals.uneven_intervals),
    ("zone", zone.zone),
    ("time_stamps", edges.time_stamps),
    ("midnight_ends_its_date", edges.midnight_ends_its_date),
    ("spring_padding", clock_changes.spring_padding),
    ("dst_flag", clock_changes.dst_flag),
    ("hour_numbering", clock_changes.hour_numbering),
)

# Each holds the file against the finished plan. It may add a finding, and changes no number, hour or row.
QUESTIONS: tuple[Question, ...] = (
    row_faults.check_above_the_header,
    row_faults.check_widths,
    row_faults.check_row_totals,
    row_faults.check_matrix,
    row_faults.check_appearance,
    statuses.question_statuses,
    prices.question_market,
    in_effect.question_dates,
    extra_columns.question_columns,
    free_text.question_units,
    free_text.question_months,
    free_text.question_standing,
)
QUESTIONS_OF_TIME: tuple[Question, ...] = (
    stated.check_interval,
    stated.check_zone,
    agreement.check_agreement,
    zone.question_offsets,
    edges.question_midnights,
    edges.question_blocks,
    free_text.question_zones,
    free_text.question_edges,
)


def sniff(file: InputFile, context: Context, other_files: Sequence[Sniffed] = ()) -> Sniffed:
    """A file that leaves something open says so, and can be sniffed again beside the month's other files."""
    log = FileLog(file.table.name, file.path)
    evidence = _find_the_table(file, context, log)
    if evidence is None:
        return Sniffed(file, None, log)
    evidence.other_files = other_files
    plan = stated.with_settings(_plan_of_the_layout(evidence), evidence.stated)
    for name, detect in DETECTORS + (DETECTORS_OF_TIME if evidence.is_timed else ()):
        if name in stated.fields(evidence.stated):
            stated.check_against(name, detect, evidence, plan)
        elif found := detect(evidence, plan):
            plan = plan.knowing(name, found)
    for question in QUESTIONS + (QUESTIONS_OF_TIME if evidence.is_timed else ()):
        question(evidence, plan)
    offsets, names_its_month = zone.offsets_used(evidence, plan), in_effect.names_its_month(evidence, plan)
    return Sniffed(file, plan, log, offsets, evidence.has_asked_others, names_its_month)


def _find_the_table(file: InputFile, context: Context, log: FileLog) -> Evidence | None:
    """The header, the shape, and the rows that are no data. None if the header will not do."""
    found = find_header(file, context)
    body, title = below(file.grid, found), title_of(file, found, context.settings)
    header = checked_header(found, body, context.stated(file.table), log)
    if header is None:
        free_text.question_what_is_missing(found, title, context, log)
        return None
    header, not_data, notes = find_margins(with_rows_of_terms(header, body), body, context, log)
    if file.table is LOSS_COEFFICIENTS:
        header = with_axes(header, file.grid, not_data)
        report_clashes(header, log)
    return Evidence(file, context, header, [*title, *notes], not_data, log)


def _plan_of_the_layout(evidence: Evidence) -> Plan:
    header, settings = evidence.header, evidence.stated
    plan = Plan(
        table=evidence.table,
        header_rows=header.rows,
        headers=header.texts,
        columns=dict(header.columns),
        across_name=header.across_name,
        across=header.across,
        every_row=dict(header.every_row),
        day_headings=dict(header.day_headings),
        skip_rows=evidence.not_data,
    )
    sources = {
        "header_rows": Source.SETTING if settings.header_rows else Source.HEADER,
        "across_name": Source.SETTING if settings.shape else Source.HEADER,
        "columns": Source.SETTING if settings.columns else Source.HEADER,
        "every_row": Source.SETTING if settings.every_row else Source.STATEMENT,
        "day_headings": Source.SETTING if settings.day_headings else Source.CELLS,
        "skip_rows": Source.SETTING if settings.skip_rows else Source.CELLS,
    }
    return replace(plan, sources=sources)
