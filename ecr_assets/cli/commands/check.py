"""`ecr check`: every fault in a pool's files, with no dispatch and nothing stored."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ecr_assets.cli.options import db_option, json_option, months_option, resolve_database
from ecr_assets.display.csv import csv_safe
from ecr_assets.display.text import plain
from ecr_assets.display.words import counted
from ecr_assets.errors import UserError
from ecr_assets.importing import quick_imports
from ecr_assets.inputs.settings import TABLE_NAMES, SettingsError

if TYPE_CHECKING:
    from ecr_assets.inputs import FileRecord, MonthReading, Pool
    from ecr_core.checks import Finding

_FIELDS = ("severity", "code", "path", "row", "column", "value", "hour", "message", "remedy", "rows", "count")
_FIELDS_OF_A_CLASH = ("other_row", "other_path")


@dataclass
class _Checked:
    """One month, or the pool as a whole if `month` is None."""

    month: str | None
    findings: list["Finding"]
    summary: str = ""
    files: Mapping[str, "FileRecord"] = field(default_factory=dict)
    not_read: list[str] = field(default_factory=list)

    def count(self, severity: str) -> int:
        return sum(finding.severity == severity for finding in self.findings)


@click.command()
@click.argument("pool", type=click.Path(exists=True, file_okay=False, path_type=Path))
@months_option
@json_option
@click.option(
    "--show",
    type=click.Choice(TABLE_NAMES),
    metavar="TABLE",
    help="Print that table as it is understood, as CSV: one row an hour, in its own units.",
)
@click.option(
    "--output", type=click.Path(dir_okay=False, path_type=Path), help="Save that table in a new CSV file."
)
@click.option(
    "--settings",
    "as_settings",
    is_flag=True,
    help="Print how each table is read, as lines for pool.toml. Default month: the latest.",
)
@db_option
def command(
    pool: Path,
    months: tuple[str, ...],
    as_json: bool,
    show: str | None,
    output: Path | None,
    as_settings: bool,
    db: Path | None,
) -> None:
    """Check a pool's files: say how each is read, and list all that is wrong with them.

    Nothing is dispatched or stored. The exit status is 1 if `ecr run` would refuse a month.
    """
    if (output and not show) or [bool(show), as_json, as_settings].count(True) > 1:
        raise click.UsageError("Give one of --show, --settings and --json. --output goes with --show.")
    if show:
        _show(pool, months, show, output)
        return
    if as_settings:
        _print_settings(pool, months)
        return
    results = _check(pool, months, resolve_database(pool, db))
    if as_json:
        click.echo(json.dumps(_as_json(results), indent=2))
    else:
        for result in results:
            _print(result)
    if any(result.count("error") for result in results):
        raise SystemExit(1)


def _check(folder: Path, months: tuple[str, ...], database: Path) -> list[_Checked]:
    with quick_imports():
        from ecr_assets.inputs import check_folders, open_pool
        from ecr_core.checks import Finding

    try:
        pool = open_pool(folder)
    except UserError as error:
        faults = error.faults if isinstance(error, SettingsError) else [str(error)]
        findings = [
            Finding(code="bad_settings", path="pool.toml", message=fault, remedy="") for fault in faults
        ]
        return [_Checked(None, findings)]
    return [
        _Checked(None, check_folders(pool)),
        *(_check_month(pool, month, database) for month in sorted(set(months)) or pool.months()),
    ]


def _check_month(pool: "Pool", month: str, database: Path) -> _Checked:
    from ecr_assets.inputs import MonthRefused, parse_month

    files: Mapping[str, FileRecord] = {}
    try:
        if database.is_file():
            from ecr_assets.pipeline.loading import month_inputs

            return _ready(month, month_inputs(database, pool, month))
        parsed = parse_month(pool, month)
        files = parsed.files
        return _ready(month, parsed.check())
    except MonthRefused as refusal:
        return _Checked(month, refusal.findings, "refused", files)


def _ready(month: str, reading: "MonthReading") -> _Checked:
    inputs = reading.inputs
    sizes = (
        counted(inputs.generation["hour_start_utc"].nunique(), "hour"),
        counted(len(inputs.units), "unit"),
        counted(len(inputs.transactions), "transaction"),
        "no actual fuel costs yet" if inputs.fuel_actual is None else "actual fuel costs",
    )
    columns = [
        f"{file.path}, column {name}" for file in reading.files.values() for name in file.ignored_columns
    ]
    summary = f"ready to run ({', '.join(sizes)})"
    return _Checked(month, reading.findings, summary, reading.files, [*reading.not_read, *columns])


def _show(folder: Path, months: tuple[str, ...], table: str, output: Path | None) -> None:
    """A table is shown even if the month is refused, since that is when it is most wanted."""
    import pandas as pd

    from ecr_assets.inputs import open_pool, parse_month
    from ecr_assets.inputs.showing import as_written

    pool, shown, errors = open_pool(folder), {}, []
    for month in sorted(set(months)) or pool.months():
        parsed = parse_month(pool, month)
        errors += [one for one in parsed.findings if one.table == table and one.severity == "error"]
        if table in parsed.frames:
            shown[month] = as_written(table, parsed.frames[table], pool.timezone)
    for error in errors:
        click.echo(f"error: {plain(error)}", err=True)
    if not shown:
        raise UserError(f"No file gives {table}{' in a form that can be read' if errors else ''}.")
    frame = pd.concat(shown, names=["month"]).reset_index(0, drop=len(shown) == 1)
    frame = frame.map(lambda cell: csv_safe(cell) if isinstance(cell, str) else cell)
    text = frame.to_csv(index=False, float_format="%.15g", lineterminator="\n")
    if output is None:
        click.echo(text, nl=False)
    else:
        try:
            with output.open("x", encoding="utf-8-sig") as file:
                file.write(text)
        except OSError as error:
            raise UserError(f"{output} cannot be written: {error.strerror}. Name a new file.") from None
        click.echo(f"Saved {counted(len(frame), 'row')} in {plain(output)}.")
    if errors:
        raise SystemExit(1)


def _print_settings(folder: Path, months: tuple[str, ...]) -> None:
    """A table that has errors is left out, so that a wrong reading is not fixed for good."""
    from ecr_assets.inputs import open_pool, parse_month

    pool = open_pool(folder)
    if len(set(months)) > 1 or not (months or pool.months()):
        raise UserError("--settings is for one month. Name it with --month.")
    parsed = parse_month(pool, max(months or pool.months()))
    errors = [finding for finding in parsed.findings if finding.severity == "error"]
    for table, record in parsed.files.items():
        if all(error.table != table for error in errors):
            click.echo(f"\n# {plain(record.path)}\n{record.settings}")
    for error in errors:
        click.echo(f"error: {plain(error)}", err=True)
    if errors:
        raise SystemExit(1)


def _print(result: _Checked) -> None:
    counts = [
        counted(count, severity) for severity in ("error", "warning") if (count := result.count(severity))
    ]
    if result.month:
        click.secho(f"{result.month}: {', '.join([result.summary, *counts])}", bold=True)
    indent = "  " if result.month else ""
    for record in result.files.values():
        for path, how in record.lines or [(record.path, record.how_read)]:
            click.secho(f"{indent}read: {plain(path)}: {plain(how)}", dim=True)
    for finding in result.findings:
        label = click.style(finding.severity, fg="red" if finding.severity == "error" else "yellow")
        click.echo(f"{indent}{label}: {plain(finding)}".rstrip())
    for name in result.not_read:
        click.echo(f"{indent}not read: {plain(name)}")


def _as_json(results: list[_Checked]) -> dict[str, Any]:
    return {
        "ok": not any(result.count("error") for result in results),
        "months": [
            {
                "month": result.month,
                "ok": not result.count("error"),
                "not_read": result.not_read,
                "read": [
                    {"table": table, "path": path, "how": how}
                    for table, record in result.files.items()
                    for path, how in record.lines
                ],
            }
            for result in results
            if result.month
        ],
        "findings": [
            {"month": result.month}
            | {name: getattr(finding, name) for name in (*_FIELDS, *_FIELDS_OF_A_CLASH)}
            for result in results
            for finding in result.findings
        ],
    }
