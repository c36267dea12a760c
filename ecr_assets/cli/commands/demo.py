"""`ecr demo`."""

import os
from pathlib import Path

import click

_MOST_EXPENSIVE_HOUR = """
SELECT transaction_id, hour_start_utc FROM hourly_margins WHERE month = ? ORDER BY cost_usd DESC, 1, 2 LIMIT 1
"""


@click.command()
@click.argument(
    "folder", metavar="[DIR]", type=click.Path(file_okay=False, path_type=Path), default="ecr-demo"
)
def command(folder: Path) -> None:
    """Write a synthetic pool, cost it, and say what to look at.

    DIR, by default ecr-demo, must be new or empty, or hold an earlier demo.
    """
    from ecr_assets.cli.running import run_months
    from ecr_assets.clock import format_hour
    from ecr_assets.display.text import plain
    from ecr_assets.launch.month_run import RunOptions
    from ecr_assets.operating_system import copy_command, quoted
    from ecr_assets.pipeline.pool_paths import REPORTS_URL, PoolPaths
    from ecr_assets.samples import MARKET_MONTH, SPARE_FUEL_ACTUAL, WAITING_MONTH, write_demo_pool
    from ecr_assets.warehouse.connections import reading

    write_demo_pool(folder)
    paths = PoolPaths.at(folder)
    months = paths.pool().months()
    click.echo(f"Wrote a synthetic pool to {plain(folder)}. Costing {', '.join(months)} ...")
    os.environ.setdefault(REPORTS_URL, paths.reports_url)  # the links are only ever seen in `ecr ui`
    status, runs = run_months(RunOptions(paths, with_reports=True), months)
    if status:
        raise SystemExit(status)

    adjusted, waiting = months[0], WAITING_MONTH
    with reading(paths.database) as con:
        [(delivery, hour)] = con.execute(_MOST_EXPENSIVE_HOUR, [adjusted]).fetchall()
    pool = quoted(folder)
    suggestions = {
        "Open a month's report in a browser; its workbook is beside it:": runs[0].report,
        f"See {MARKET_MONTH}, with a market, daily gas prices, allowances, outages and the fuel clause:": (
            runs[months.index(MARKET_MONTH)].report
        ),
        "See why a sale cost what it did in its most expensive hour:": (
            f'ecr explain {pool} {quoted(delivery)} --hour "{format_hour(hour, paths.pool().timezone)}"'
        ),
        "Ask in SQL:": f'ecr sql {pool} "select month, basis, company, total_usd from statements_by_buyer"',
        "See the asset graph, with the sensors on:": f"ecr ui {pool}",
        f"While that runs, give {waiting} its actual fuel costs, and watch it be repriced:": copy_command(
            folder / SPARE_FUEL_ACTUAL, folder / waiting
        ),
    }
    click.secho("\nWhat to look at next", bold=True)
    for advice, target in suggestions.items():
        click.echo(f"  {advice}\n    {plain(target)}")
