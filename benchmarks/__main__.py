"""Prints the figures of docs/performance.md. It needs Linux, git, the `test` extra and an idle machine."""

import statistics
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import click

from benchmarks import catching_up, engine, pools, processes, reader
from benchmarks.runs import CHECKOUT, Command, Usage, by_turns, source_of
from ecr_assets.launch.months import prepare_environment
from ecr_assets.samples import PoolSize

_GB = 1e9


@dataclass(frozen=True)
class Trial:
    """What a section times. `release` is the source of an earlier release, and `scratch` a new folder."""

    pool: Path
    size: PoolSize
    release: Path
    repeats: int
    scratch: Path


def _clarabel(trial: Trial) -> None:
    """The engine beside Clarabel, repricing, and the manual solver"""
    pool, inputs = trial.pool, engine.first_month(trial.pool)
    found = processes.afresh(engine.compare, pool)
    theirs = found.clarabel_seconds
    each_ms = 1000 * theirs / found.dispatches
    _show("Clarabel", f"{theirs:.1f} s for {found.dispatches:,} dispatches, at {each_ms:.2f} ms each")
    _show("Largest gap in cost", f"${found.worst_gap_usd:.4f} in a sample of {found.sampled}")
    ours = found.engine_seconds
    _show("The engine's month", f"{ours:.2f} s, {theirs / ours:.1f} times faster")
    [run] = by_turns([Command(CHECKOUT, "run", pool)], trial.repeats)
    _show("ecr run", f"{_figures(run)}, {theirs / run.seconds:.1f} times faster")
    if inputs.fuel_actual is not None:
        pairs = [processes.afresh(processes.costing_then_repricing, pool) for _ in range(trial.repeats)]
        whole, again = map(statistics.median, zip(*pairs, strict=True))
        _show("Repricing", f"{again:.2f} s, {again / whole:.0%} of the {whole:.2f} s of costing")
    above, seconds, stuck = engine.manual_against_exact(inputs)
    _show("The manual solver", f"{above:+.5%} on the total, in {seconds:.1f} s; {stuck} did not converge")
    if found.worst_gap_usd > 0.01:
        raise click.ClickException("A dispatch's cost differs from Clarabel's by more than a cent.")


def _month(trial: Trial) -> None:
    """`ecr run` on the month"""
    _beside_release(trial, "run", trial.pool)


def _market(trial: Trial) -> None:
    """`ecr run` on the month in a market"""
    _beside_release(trial, "run", pools.in_a_market(trial.pool, trial.scratch))


def _nodes(trial: Trial) -> None:
    """`ecr run` and `ecr check` in a market: with one price, by nodes, and with a file of 1,000 nodes"""
    market = pools.in_a_market(trial.pool, trial.scratch / "market")
    nodes = pools.by_nodes(market, trial.scratch / "nodes")
    download = reader.with_pjm_prices(nodes, trial.scratch / "download")
    for name, titles, timed in (
        ("run", ["Run with one price", "Run by nodes"], [market, nodes]),
        (
            "check",
            ["Check with one price", "Check by nodes", "Check with PJM's file"],
            [market, nodes, download],
        ),
    ):
        _compare(titles, by_turns([Command(CHECKOUT, name, pool) for pool in timed], trial.repeats))


def _unchanged(trial: Trial) -> None:
    """`ecr run` again, with nothing changed"""
    _beside_release(trial, "run", trial.pool, is_published=True)


def _report(trial: Trial) -> None:
    """`ecr report` on the published month"""
    _beside_release(trial, "report", trial.pool, is_published=True)


def _year(trial: Trial) -> None:
    """`ecr run` on twelve such months"""
    _beside_release(trial, "run", pools.twelve_months(trial.pool, trial.scratch))


def _tenfold(trial: Trial) -> None:
    """`ecr run` on the month in a market, and on that with ten times the units"""
    larger = pools.times_the_units(10, trial.pool, trial.scratch / "larger")
    markets = [pools.in_a_market(pool, trial.scratch / str(n)) for n, pool in enumerate([trial.pool, larger])]
    used = by_turns([Command(CHECKOUT, "run", pool) for pool in markets], trial.repeats)
    _compare(["In a market", "Ten times the units"], used)


def _check(trial: Trial) -> None:
    """`ecr check` on the month, and with its generation in five-minute rows"""
    _beside_release(trial, "check", trial.pool)
    click.echo("  In five-minute rows")
    _beside_release(trial, "check", reader.in_five_minute_rows(trial.pool, trial.scratch / "five"))


def _ticks(trial: Trial) -> None:
    """The file sensor, while a month is published and then corrected"""
    larger = pools.times_the_units(5, trial.pool, trial.scratch / "larger")
    watched = {
        "In a market": pools.in_a_market(trial.pool, trial.scratch / "market"),
        "Near the limit on rows": reader.in_five_minute_rows(larger, trial.scratch / "limit"),
    }
    for name, pool in watched.items():
        megabytes = sum(path.stat().st_size for path in pool.rglob("*.csv")) / 1e6
        tick, run = processes.afresh(catching_up.longest_tick_and_run, pool)
        _show(
            name, f"{megabytes:.0f} MB: the longest tick took {tick:.1f} s, and the longest run {run:.0f} s"
        )


def _growth(trial: Trial) -> None:
    """Synthetic months, from files to published tables, with start-up left out"""
    size = trial.size
    sizes = [size, replace(size, units=10 * size.units), replace(size, deliveries=10 * size.deliveries)]
    names = [f"{each.units:,} units, {each.deliveries} sales" for each in sizes]
    folders = [pools.generated(trial.scratch / name, each) for name, each in zip(names, sizes, strict=True)]
    _compare(names, [processes.afresh(processes.one_month, folder) for folder in folders])


_EVERYDAY = (_month, _market, _unchanged, _report)
_SECTIONS = {
    section.__name__.lstrip("_"): section
    for section in (*_EVERYDAY, _nodes, _year, _tenfold, _check, _ticks, _clarabel, _growth)
}


@click.command()
@click.argument(
    "given", metavar="[POOL]...", nargs=-1, type=click.Path(exists=True, file_okay=False, path_type=Path)
)
@click.option(
    "--only",
    multiple=True,
    type=click.Choice(list(_SECTIONS)),
    help="A section; repeat it for more. Default: month, market, unchanged and report.",
)
@click.option(
    "--release",
    metavar="REF",
    default="9256c44",
    show_default=True,
    help="The git ref, or the folder of another checkout, to compare with.",
)
@click.option(
    "--repeats", type=click.IntRange(1), default=3, show_default=True, help="How often to time each run."
)
@click.option("--small", is_flag=True, help="Make the synthetic pools small, to see that the benchmarks run.")
def main(given: tuple[Path, ...], only: tuple[str, ...], release: str, repeats: int, small: bool) -> None:
    """Time ECR on each POOL, which has one month; by default, on a synthetic one of 104 units."""
    prepare_environment()
    size = PoolSize(units=15, axes=2, deliveries=12) if small else PoolSize(units=104, axes=30, deliveries=40)
    with tempfile.TemporaryDirectory() as scratch:
        source = source_of(release, Path(scratch, "release"))
        chosen = given or (pools.generated(Path(scratch, "synthetic"), size),)
        for section in [_SECTIONS[name] for name in only] or _EVERYDAY:
            for pool in chosen[:1] if section is _growth else chosen:
                where = f" ({pool})" if given and section is not _growth else ""
                click.secho(f"\n{section.__name__.lstrip('_')}: {section.__doc__}{where}", bold=True)
                section(Trial(pool, size, source, repeats, Path(tempfile.mkdtemp(dir=scratch))))


def _beside_release(trial: Trial, name: str, pool: Path, *, is_published: bool = False) -> None:
    """If the month `is_published` first, each source has a database that it made itself."""
    commands = []
    for number, source in enumerate([trial.release, CHECKOUT]):
        database = trial.scratch / f"{number}.duckdb" if is_published else None
        if is_published:
            Command(source, "run", pool, database).measure()
        commands.append(Command(source, name, pool, database))
    _compare(["The release", "This checkout"], by_turns(commands, trial.repeats))


def _compare(names: list[str], used: list[Usage]) -> None:
    """Each one's figures, and the later ones against the first."""
    first = used[0]
    _show(names[0], _figures(first))
    for name, each in zip(names[1:], used[1:], strict=True):
        time, memory = each.seconds / first.seconds, each.peak_bytes / first.peak_bytes
        _show(name, f"{_figures(each)}: {time:.2f} times the time, {memory:.2f} times the memory")


def _figures(used: Usage) -> str:
    cpu = f" ({used.cpu_seconds:.1f} s of CPU)" if used.cpu_seconds else ""
    figures = f"{used.seconds:.2f} s{cpu}, {used.peak_bytes / _GB:.2f} GB"
    return f"refused in {figures}" if used.is_refused else figures


def _show(measure: str, figure: str) -> None:
    click.echo(f"  {measure:<28}{figure}")


if __name__ == "__main__":
    main()
