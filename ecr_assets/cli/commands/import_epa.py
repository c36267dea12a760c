"""`ecr import-epa`: a pool from the hourly files that EPA publishes."""

import re
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ecr_assets.display.table import Kind, Table
from ecr_assets.display.text import plain, print_table
from ecr_assets.operating_system import quoted

if TYPE_CHECKING:
    from ecr_assets.epa.fleet import MonitoredFleet
    from ecr_assets.epa.given import Given
    from ecr_assets.epa.remarks import Remark

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
_PLANT_IDS = re.compile(r"[0-9]{1,8}([,\s]+[0-9]{1,8})*,?")
_SCOPED = re.compile(r"((?P<plant>[0-9]{1,8})?:?(?P<fuel>[^=:0-9][^=:]*)?=)?\$?(?P<value>[0-9]*\.?[0-9]+)")
_USD_PER_MMBTU = (0.1, 60)  # so that a price in cents is refused
_NET_RATIOS = (0.5, 1)
_NAMES_SHOWN = 6


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@click.argument("words", metavar="FILE...", nargs=-1, required=True)
@click.option(
    "--plant", "plants", metavar="ID...", multiple=True, help="The plants' facility (ORIS) ids, or `all`."
)
@click.option(
    "--fuel",
    "fuel_files",
    type=_FILE,
    multiple=True,
    help="EIA-923's fuel receipts, as a workbook or CSV, zipped or not. Repeat it for more years.",
)
@click.option(
    "--price",
    "prices",
    metavar="FUEL=USD",
    multiple=True,
    help="A fuel's price in dollars per MMBtu, such as gas=3.10, or at one plant, 1356:coal=1.98. It takes "
    "the place of EIA's. Repeat it for more.",
)
@click.option(
    "--net",
    "net_ratios",
    metavar="RATIO",
    multiple=True,
    help="Net output over gross: 0.93 for all units, coal=0.92 for a fuel, or 1356=0.91 for a plant.",
)
@click.option(
    "--zone",
    "zones",
    metavar="ID=ZONE",
    multiple=True,
    help="The time zone of a plant that is not in its state's main one, such as 1378=central.",
)
def command(
    folder: Path,
    words: tuple[str, ...],
    plants: tuple[str, ...],
    fuel_files: tuple[Path, ...],
    prices: tuple[str, ...],
    net_ratios: tuple[str, ...],
    zones: tuple[str, ...],
) -> None:
    """Write a pool from EPA's hourly emissions files.

    DIR must be new or empty. Each FILE is CSV, zipped or not, from https://campd.epa.gov/data/bulk-data-files;
    nothing is downloaded for you. Without --plant, this lists the plants in the files and writes nothing.
    """
    from ecr_assets.epa.fit_page import FIT_PAGE, fit_page
    from ecr_assets.epa.fleet import read_fleet
    from ecr_assets.epa.pool_files import pool_files
    from ecr_assets.epa.remarks import remarks
    from ecr_assets.samples.folder import require_empty, write_new_files

    # In `--plant 3935 6264`, click takes the second id for a file.
    more_plants = [
        word for word in words if plants and _PLANT_IDS.fullmatch(word) and not Path(word).exists()
    ]
    files = [Path(word) for word in words if word not in more_plants]
    for file in files:
        _FILE.convert(file, None, click.get_current_context())
    if not files:
        raise click.UsageError("Name at least one of EPA's files after DIR.")
    if not plants:
        _print_plants(files)
        return

    chosen, stated_zones = _plant_ids([*plants, *more_plants]), _zones(zones)
    given_prices = _given("--price", prices, _USD_PER_MMBTU, "dollars per MMBtu, such as gas=3.10")
    given_ratios = _given(
        "--net", net_ratios, _NET_RATIOS, "net output over gross, such as 0.93 or coal=0.92"
    )
    require_empty(folder)
    fleet = read_fleet(files, chosen, fuel_files, stated_zones, given_prices, given_ratios)
    found = remarks(fleet)
    write_new_files(folder, {FIT_PAGE: fit_page(fleet, found)} | pool_files(fleet))
    _print_fleet(fleet, folder, found)
    _print_next_steps(fleet, folder)


def _plant_ids(words: list[str]) -> set[int] | None:
    if [word.casefold() for word in words] == ["all"]:
        return None
    for word in words:
        if not _PLANT_IDS.fullmatch(word.strip()):
            raise click.BadParameter(
                f"{word!r} is not a plant's id, such as 3935. Leave out --plant to list the ids.",
                param_hint="--plant",
            )
    return {int(digits) for word in words for digits in re.findall("[0-9]+", word)}


def _given(option: str, words: tuple[str, ...], limits: tuple[float, float], meaning: str) -> "Given":
    from ecr_assets.epa.given import Given, Scope

    values: dict[Scope, float] = {}
    least, most = limits
    for word in words:
        found = _SCOPED.fullmatch(word.strip().casefold())
        if not found or not least <= float(found["value"]) <= most:
            message = f"{word!r} is not {meaning}. The number must be from {least:g} to {most:g}."
            raise click.BadParameter(message, param_hint=option)
        scope = int(found["plant"]) if found["plant"] else None, found["fuel"]
        if values.setdefault(scope, float(found["value"])) != float(found["value"]):
            raise click.BadParameter(f"{word!r} contradicts an earlier {option}.", param_hint=option)
    return Given(option, values)


def _zones(words: tuple[str, ...]) -> dict[int, str]:
    from ecr_assets.epa.zones import HOURS_BEHIND_UTC

    zones = {}
    for word in words:
        plant, _, zone = word.casefold().partition("=")
        if not plant.isdecimal() or zone not in HOURS_BEHIND_UTC:
            raise click.BadParameter(
                f"{word!r} is not of the form 1378=central. The zones are: {', '.join(HOURS_BEHIND_UTC)}.",
                param_hint="--zone",
            )
        zones[int(plant)] = zone
    return zones


def _print_plants(files: list[Path]) -> None:
    from ecr_assets.epa.hourly import list_plants

    columns: dict[str, Kind] = {
        "Id": "number",
        "Plant": "text",
        "State": "text",
        "Units": "number",
        "Gross MWh": "count",
        "From": "date",
        "To": "date",
    }
    rows = [
        (plant, name, state, *rest)
        for plant, state, name, *rest in list_plants(files).itertuples(index=False)
    ]
    print_table(Table.of(columns, rows))
    click.echo("\nNothing was written. Choose plants by adding --plant and their ids, or --plant all.")


def _print_fleet(fleet: "MonitoredFleet", folder: Path, remarks: list["Remark"]) -> None:
    from ecr_assets.epa.fit_page import FIT_PAGE, fit_table
    from ecr_assets.epa.remarks import assumptions

    print_table(fit_table(fleet))
    kind = "net" if fleet.net_ratios.values else "gross"
    click.echo(
        f"\nWrote a pool in {plain(folder)}, with {fleet.hours['mwh'].sum():,.0f} {kind} MWh in "
        f"{', '.join(fleet.months)}.\n"
        f"Each curve is drawn over its measured hours in {plain(folder / FIT_PAGE)}."
    )
    _print_list("What was assumed", assumptions(fleet))
    sentences = []
    for remark in remarks:
        shown = remark.names if remark.is_decision else remark.names[:_NAMES_SHOWN]
        hidden = len(remark.names) - len(shown)
        more = f"; and {hidden} more in {FIT_PAGE}" if hidden > 0 else ""
        sentences.append(f"{remark.text}: {'; '.join(shown)}{more}.")
    _print_list("What to check", sentences)


def _print_list(heading: str, sentences: list[str]) -> None:
    if sentences:
        click.secho(f"\n{heading}", bold=True)
    for sentence in sentences:
        click.echo(textwrap.fill(plain(sentence), 110, initial_indent="  - ", subsequent_indent="    "))


def _print_next_steps(fleet: "MonitoredFleet", folder: Path) -> None:
    click.secho("\nWhat to do next", bold=True)
    prices = [price.cents_per_mmbtu for unit in fleet.units if unit.fit for price in unit.prices.values()]
    if None in prices:
        other_way = "--fuel, or with " if fleet.receipts is None else ""
        click.echo(
            f"  Fill in the blank prices in each month's fuel_estimated.csv, in cents per MMBtu,\n"
            f"  or import again with {other_way}a --price for each fuel, such as --price gas=3.10.\n"
            f"  There are {prices.count(None):,} to fill in, and `ecr check` names them."
        )
    busiest = fleet.hours.groupby("start")["mwh"].sum().nlargest(1).index[0]
    pool = plain(quoted(folder))
    click.echo(
        "  EPA's files have no sales. Add each one to transactions.csv, like this:\n"
        "    SALE-1,delivery,A buyer,economy\n"
        "  Then give it a row for each of its hours in mho_schedules.csv. For example, in "
        f"{busiest:%Y-%m}:\n"
        f"    {busiest:%Y-%m-%d},{busiest.hour + 1},SALE-1,5,1\n"
        f"  Check the pool and cost it:\n    ecr check {pool}\n    ecr run {pool}"
    )
