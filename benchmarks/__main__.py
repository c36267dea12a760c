"""Prints the figures of docs/performance.md. It needs Linux, the `test` extra and an idle machine."""

import statistics
import tempfile
from dataclasses import replace
from pathlib import Path

import click

from benchmarks import engine, processes
from benchmarks.engine import REPEATS
from ecr_assets.launch.months import prepare_environment
from ecr_assets.samples import PoolSize, write_demo_pool

_LARGE = PoolSize(units=104, axes=30, deliveries=40, months=2)
_GB = 1e9


@click.command()
@click.argument("pools", nargs=-1, type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--quick", is_flag=True, help="Leave out the larger pools and the twelve months.")
def main(pools: tuple[Path, ...], quick: bool) -> None:
    """Time ECR beside Clarabel on POOLS of one month each; by default, on a synthetic one of 104 units."""
    prepare_environment()
    with tempfile.TemporaryDirectory() as scratch:
        base = _generated(Path(scratch, "synthetic"), _LARGE)
        gaps = [_beside_clarabel(pool) for pool in pools or [base]]
        if not quick:
            _growth(Path(scratch), base)
            _twelve_months(Path(scratch, "year"))
    if max(gaps) > 0.01:
        raise click.ClickException("A dispatch's cost differs from Clarabel's by more than a cent.")


def _generated(folder: Path, size: PoolSize) -> Path:
    """One month with its actual fuel costs: the first of two, since the last is always waiting for them."""
    write_demo_pool(folder, size)
    last = max(folder.glob("????-??"))
    last.rename(folder / "spare" / last.name)
    return folder


def _beside_clarabel(pool: Path) -> float:
    inputs = engine.first_month(pool)
    click.secho(f"\n{pool}: {len(inputs.units)} units", bold=True)
    found = processes.afresh(engine.compare, pool)
    theirs = found.clarabel_seconds
    each_ms = 1000 * theirs / found.dispatches
    _show("Clarabel", f"{theirs:.1f} s for {found.dispatches:,} dispatches, at {each_ms:.2f} ms each")
    _show("Largest gap in cost", f"${found.worst_gap_usd:.4f} in a sample of {found.sampled}")
    ours = found.engine_seconds
    _show("The engine's month", f"{ours:.2f} s, {theirs / ours:.1f} times faster")
    ours = statistics.median(processes.ecr_run(pool).seconds for _ in range(REPEATS))
    _show("ecr run", f"{ours:.2f} s, {theirs / ours:.1f} times faster")
    _show("Its peak memory", f"{processes.ecr_run(pool, watch_memory=True).peak_bytes / _GB:.2f} GB")
    if inputs.fuel_actual is not None:
        pairs = [processes.afresh(processes.costing_then_repricing, pool) for _ in range(REPEATS)]
        whole, again = map(statistics.median, zip(*pairs, strict=True))
        _show("Repricing", f"{again:.2f} s, {again / whole:.0%} of the {whole:.2f} s of costing")
    above, seconds, stuck = engine.manual_against_exact(inputs)
    _show("The manual solver", f"{above:+.5%} on the total, in {seconds:.1f} s; {stuck} did not converge")
    return found.worst_gap_usd


def _growth(scratch: Path, base: Path) -> None:
    click.secho("\nSynthetic months, from files to published tables", bold=True)
    small = processes.afresh(processes.one_month, base)
    _show("104 units, 40 deliveries", f"{small.seconds:.1f} s, {small.peak_bytes / _GB:.2f} GB")
    for name, size in {
        "1,040 units": replace(_LARGE, units=10 * _LARGE.units),
        "400 deliveries": replace(_LARGE, deliveries=10 * _LARGE.deliveries),
    }.items():
        big = processes.afresh(processes.one_month, _generated(scratch / name, size))
        time, memory = big.seconds / small.seconds, big.peak_bytes / small.peak_bytes
        _show(name, f"{time:.1f} times the time, {memory:.1f} times the memory")


def _twelve_months(pool: Path) -> None:
    click.secho("\nTwelve synthetic months", bold=True)
    write_demo_pool(pool, replace(_LARGE, months=12))
    used = processes.ecr_run(pool)
    _show("ecr run", f"{used.seconds:.1f} s, with {used.cpu_seconds / used.seconds:.1f} cores busy")
    times = processes.afresh(processes.publishing, pool)
    _show("Publishing", f"{times[0]:.2f} s for the first, {times[-1]:.2f} s for the twelfth")


def _show(measure: str, figure: str) -> None:
    click.echo(f"  {measure:<26}{figure}")


if __name__ == "__main__":
    main()
