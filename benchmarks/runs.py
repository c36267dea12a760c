"""`ecr run` or `ecr check` from start to exit, in this checkout or in an earlier release."""

import io
import os
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median

import click
import psutil

CHECKOUT = Path(__file__).parents[1]

_ENVIRONMENT = dict(os.environ)  # as it was before this process tuned its own
_ECR = [sys.executable, "-c", "from ecr_assets.cli.main import main; main()"]
_FINISHED = {"run": (0, 3), "check": (0, 1)}  # the exit statuses of a command that did all its work


@dataclass(frozen=True)
class Usage:
    seconds: float
    cpu_seconds: float = 0
    peak_bytes: int = 0
    is_refused: bool = False


def unpack_release(ref: str, folder: Path) -> Path:
    """The source at a git ref. It runs with the libraries that are installed now."""
    command = ["git", "archive", "--format=zip", ref, "ecr_core", "ecr_assets"]
    done = subprocess.run(command, cwd=CHECKOUT, capture_output=True)
    if done.returncode:
        raise click.ClickException(f"git cannot unpack {ref}: {done.stderr.decode().strip()}")
    zipfile.ZipFile(io.BytesIO(done.stdout)).extractall(folder)
    subprocess.run([sys.executable, "-m", "compileall", "-q", folder], check=True)
    return folder


def by_turns(runs: Sequence[tuple[Path, Path]], repeats: int, command: str = "run") -> list[Usage]:
    """For each source and pool, the median of its times, and its peak memory.

    They take turns, so that a machine whose speed drifts treats them alike. Watching memory slows a run, so
    that is done in a first round, which is not timed and also warms the caches.
    """
    watched = [_ecr(command, source, pool, watch_memory=True) for source, pool in runs]
    rounds = [[_ecr(command, source, pool) for source, pool in runs] for _ in range(repeats)]
    return [
        replace(
            first,
            seconds=median(used.seconds for used in timed),
            cpu_seconds=median(used.cpu_seconds for used in timed),
        )
        for first, timed in zip(watched, zip(*rounds, strict=True), strict=True)
    ]


def _ecr(command: str, source: Path, pool: Path, *, watch_memory: bool = False) -> Usage:
    """A run goes into a new database. Memory is the greatest sum of its processes' resident sizes."""
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile("w+") as log:
        database = ["--db", f"{scratch}/ecr.duckdb"] if command == "run" else []
        words = [*_ECR, command, str(pool.resolve()), *database]
        environment = _ENVIRONMENT | {"PYTHONPATH": str(source)}
        started, cpu_before, peak = time.perf_counter(), _children_cpu_seconds(), 0
        with subprocess.Popen(words, cwd=scratch, env=environment, stdout=log, stderr=log) as process:
            while watch_memory and process.poll() is None:
                with suppress(psutil.Error):
                    parent = psutil.Process(process.pid)
                    family = [parent, *parent.children(recursive=True)]
                    peak = max(peak, sum(member.memory_info().rss for member in family))
                time.sleep(0.01)
        seconds = time.perf_counter() - started
        if process.returncode not in _FINISHED[command]:
            log.seek(0)
            raise click.ClickException(f"`ecr {command} {pool}` failed in {source}:\n{log.read()[-3000:]}")
        return Usage(seconds, _children_cpu_seconds() - cpu_before, peak, process.returncode == 1)


def _children_cpu_seconds() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime
