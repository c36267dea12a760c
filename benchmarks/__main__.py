"""Prints the figures of docs/performance.md. It needs Linux, git, the `test` extra and an idle machine."""

import statistics
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import click

from benchmarks import engine, pools, processes, reader
from benchmarks.runs import CHECKOUT, Usage, by_turns, unpack_release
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
    [run] = by_turns([(CHECKOUT, pool)], trial.repeats)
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
    """`ecr run` on the month, and on the same month in a market, beside the release"""
    market = pools.in_a_market(trial.pool, trial.scratch)
    runs = [(trial.release, trial.pool), (CHECKOUT, trial.pool), (CHECKOUT, market)]
    _compare(["The release", "This checkout", "In a market"], by_turns(runs, trial.repeats))


def _year(trial: Trial) -> None:
    """`ecr run` on twelve such months, beside the release"""
    year = pools.twelve_months(trial.pool, trial.scratch)
    used = by_turns([(trial.release, year), (CHECKOUT, year)], trial.repeats)
    _compare(["The release", "This checkout"], used)
    _show("Cores busy", f"{used[1].cpu_seconds / used[1].seconds:.1f}")
    times = processes.afresh(processes.publishing, year)
    _show("Publishing", f"{times[0]:.2f} s for the first, {times[-1]:.2f} s for the twelfth")


def _tenfold(trial: Trial) -> None:
    """`ecr run` on the month in a market, and on that with ten times the units"""
    larger = pools.ten_times_the_units(trial.pool, trial.scratch / "larger")
    markets = [pools.in_a_market(pool, trial.scratch / str(n)) for n, pool in enumerate([trial.pool, larger])]
    used = by_turns([(CHECKOUT, pool) for pool in markets], trial.repeats)
    _compare(["In a market", "Ten times the units"], used)


def _check(trial: Trial) -> None:
    """`ecr check` on the month, and with its generation in five-minute rows"""
    larger = pools.ten_times_the_units(trial.pool, trial.scratch / "larger")
    runs = {
        "Hourly rows": (CHECKOUT, trial.pool),
        "The release": (trial.release, trial.pool),
        "Five-minute rows": (CHECKOUT, reader.in_five_minute_rows(trial.pool, trial.scratch / "five")),
        "Ten times the hourly": (CHECKOUT, larger),
        "Ten times the five-minute": (CHECKOUT, reader.in_five_minute_rows(larger, trial.scratch / "fifty")),
    }
    _compare(list(runs), by_turns(list(runs.values()), trial.repeats, "check"))


def _growth(trial: Trial) -> None:
    """Synthetic months, from files to published tables, with start-up left out"""
    size = trial.size
    sizes = [size, replace(size, units=10 * size.units), replace(size, deliveries=10 * size.deliveries)]
    names = [f"{each.units:,} units, {each.deliveries} sales" for each in sizes]
    folders = [pools.generated(trial.scratch / name, each) for name, each in zip(names, sizes, strict=True)]
    _compare(names, [processes.afresh(processes.one_month, folder) for folder in folders])


_FOR_EACH_POOL = {"clarabel": _clarabel, "month": _month, "year": _year, "tenfold": _tenfold, "check": _check}
_SECTIONS: dict[str, Callable[[Trial], None]] = _FOR_EACH_POOL | {"growth": _growth}


@click.command()
@click.argument(
    "given", metavar="[POOL]...", nargs=-1, type=click.Path(exists=True, file_okay=False, path_type=Path)
)
@click.option(
    "--only", multiple=True, type=click.Choice(list(_SECTIONS)), help="A section; repeat it for more."
)
@click.option(
    "--release", metavar="REF", default="a0b8a85", show_default=True, help="The git ref to compare with."
)
@click.option(
    "--repeats", type=click.IntRange(1), default=5, show_default=True, help="How often to time each run."
)
@click.option("--small", is_flag=True, help="Make the synthetic pools small, to see that the benchmarks run.")
def main(given: tuple[Path, ...], only: tuple[str, ...], release: str, repeats: int, small: bool) -> None:
    """Time ECR on each POOL, which has one month; by default, on a synthetic one of 104 units."""
    prepare_environment()
    size = PoolSize(units=15, axes=2, deliveries=12) if small else PoolSize(units=104, axes=30, deliveries=40)
    with tempfile.TemporaryDirectory() as scratch:
        source = unpack_release(release, Path(scratch, "release"))
        chosen = given or (pools.generated(Path(scratch, "synthetic"), size),)
        for name in only or _SECTIONS:
            section = _SECTIONS[name]
            for pool in chosen if name in _FOR_EACH_POOL else chosen[:1]:
                where = f" ({pool})" if given and name in _FOR_EACH_POOL else ""
                click.secho(f"\n{name}: {section.__doc__}{where}", bold=True)
                section(Trial(pool, size, source, repeats, Path(tempfile.mkdtemp(dir=scratch))))


def _compare(names: list[str], used: list[Usage]) -> None:
    """Each one's figures, and the later ones against the first."""
    first = used[0]
    _show(names[0], _figures(first))
    for name, each in zip(names[1:], used[1:], strict=True):
        time, memory = each.seconds / first.seconds, each.peak_bytes / first.peak_bytes
        _show(name, f"{_figures(each)}: {time:.2f} times the time, {memory:.2f} times the memory")


def _figures(used: Usage) -> str:
    figures = f"{used.seconds:.2f} s, {used.peak_bytes / _GB:.2f} GB"
    return f"refused in {figures}" if used.is_refused else figures


def _show(measure: str, figure: str) -> None:
    click.echo(f"  {measure:<28}{figure}")


if __name__ == "__main__":
    main()
