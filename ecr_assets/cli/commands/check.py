"""`ecr check`: every fault in a pool's files, with no dispatch and no database."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ecr_assets.cli.options import MONTH
from ecr_assets.cli.output import plain
from ecr_assets.errors import UserError

if TYPE_CHECKING:
    from ecr_assets.inputs import Pool
    from ecr_core.checks import Finding

_FIELDS = ("severity", "code", "path", "row", "column", "value", "hour", "message", "remedy", "rows", "count")


@dataclass
class _Checked:
    """One month, or the pool as a whole if `month` is None."""

    month: str | None
    findings: list["Finding"]
    summary: str = ""
    not_read: list[str] = field(default_factory=list)

    def count(self, severity: str) -> int:
        return sum(finding.severity == severity for finding in self.findings)


@click.command()
@click.argument("pool", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option(
    "--month", "months", type=MONTH, multiple=True, help="A month to check; may be repeated. Default: all."
)
@click.option("--json", "as_json", is_flag=True, help="Print the findings as JSON.")
def command(pool: Path, months: tuple[str, ...], as_json: bool) -> None:
    """Check a pool's files, and list all that is wrong with them.

    Nothing is dispatched or written. The exit status is 1 if `ecr run` would refuse a month.
    """
    results = _check(pool, months)
    if as_json:
        click.echo(json.dumps(_as_json(results), indent=2))
    else:
        for result in results:
            _print(result)
    if any(result.count("error") for result in results):
        raise SystemExit(1)


def _check(folder: Path, months: tuple[str, ...]) -> list[_Checked]:
    from ecr_assets.inputs import check_folders, open_pool
    from ecr_core.checks import Finding

    try:
        pool = open_pool(folder)
    except UserError as error:
        lines = [line.removeprefix(f"{folder.resolve() / 'pool.toml'}: ") for line in str(error).splitlines()]
        return [
            _Checked(
                None,
                [Finding(code="bad_settings", path="pool.toml", message=line, remedy="") for line in lines],
            )
        ]
    return [
        _Checked(None, check_folders(pool)),
        *(_check_month(pool, month) for month in sorted(set(months)) or pool.months()),
    ]


def _check_month(pool: "Pool", month: str) -> _Checked:
    from ecr_assets.inputs import MonthRefused, read_month
    from ecr_assets.inputs.pool import SUFFIXES, table_of

    try:
        reading = read_month(pool, month)
    except MonthRefused as refusal:
        return _Checked(month, refusal.findings, "refused")
    inputs = reading.inputs
    sizes = (
        _counted(inputs.generation["hour_start_utc"].nunique(), "hour"),
        _counted(len(inputs.units), "unit"),
        _counted(len(inputs.transactions), "transaction"),
        "no actual fuel costs yet" if inputs.fuel_actual is None else "actual fuel costs",
    )
    not_read = [
        path.relative_to(pool.path).as_posix()
        for path in pool.all_files(month)
        if path.suffix.lower() in SUFFIXES and table_of(path) is None
    ]
    not_read += [
        f"{file.path}, column {name}" for file in reading.files.values() for name in file.ignored_columns
    ]
    return _Checked(month, reading.findings, f"ready to run ({', '.join(sizes)})", not_read)


def _print(result: _Checked) -> None:
    counts = [
        _counted(count, severity) for severity in ("error", "warning") if (count := result.count(severity))
    ]
    if result.month:
        click.secho(f"{result.month}: {', '.join([result.summary, *counts])}", bold=True)
    indent = "  " if result.month else ""
    for finding in result.findings:
        label = click.style(finding.severity, fg="red" if finding.severity == "error" else "yellow")
        click.echo(f"{indent}{label}: {plain(finding)}".rstrip())
    for name in result.not_read:
        click.echo(f"{indent}not read: {plain(name)}")


def _as_json(results: list[_Checked]) -> dict[str, Any]:
    return {
        "ok": not any(result.count("error") for result in results),
        "months": [
            {"month": result.month, "ok": not result.count("error"), "not_read": result.not_read}
            for result in results
            if result.month
        ],
        "findings": [
            {"month": result.month} | {name: getattr(finding, name) for name in _FIELDS}
            for result in results
            for finding in result.findings
        ],
    }


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
