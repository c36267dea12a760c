"""`ecr run` from start to exit, in this checkout or in an earlier release."""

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
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import click
import psutil

CHECKOUT = Path(__file__).parents[1]

_ENVIRONMENT = dict(os.environ)  # as it was before this process tuned its own
_ECR = [sys.executable, "-c", "from ecr_assets.cli.main import main; main()"]
_STORED = (0, 3)  # the exit statuses of a run that did all its work


@dataclass(frozen=True)
class Usage:
    seconds: float
    cpu_seconds: float = 0
    peak_bytes: int = 0


def unpack_release(ref: str, folder: Path) -> Path:
    """The source at a git ref. It runs with the libraries that are installed now."""
    command = ["git", "archive", "--format=zip", ref, "ecr_core", "ecr_assets"]
    done = subprocess.run(command, cwd=CHECKOUT, capture_output=True)
    if done.returncode:
        raise click.ClickException(f"git cannot unpack {ref}: {done.stderr.decode().strip()}")
    zipfile.ZipFile(io.BytesIO(done.stdout)).extractall(folder)
    subprocess.run([sys.executable, "-m", "compileall", "-q", folder], check=True)
    return folder


def by_turns(runs: Sequence[tuple[Path, Path]], repeats: int) -> list[Usage]:
    """For each source and pool, the median of its times, and its peak memory.

    They take turns, so that a machine whose speed drifts treats them alike. Watching memory slows a run, so
    that is done in a first round, which is not timed and also warms the caches.
    """
    peaks = [_ecr_run(source, pool, watch_memory=True).peak_bytes for source, pool in runs]
    rounds = [[_ecr_run(source, pool) for source, pool in runs] for _ in range(repeats)]
    return [
        Usage(median(used.seconds for used in timed), median(used.cpu_seconds for used in timed), peak)
        for peak, timed in zip(peaks, zip(*rounds, strict=True), strict=True)
    ]


def _ecr_run(source: Path, pool: Path, *, watch_memory: bool = False) -> Usage:
    """Into a new database. Memory is the greatest sum of its processes' resident sizes."""
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile("w+") as log:
        command = [*_ECR, "run", str(pool.resolve()), "--db", f"{scratch}/ecr.duckdb"]
        environment = _ENVIRONMENT | {"PYTHONPATH": str(source)}
        started, cpu_before, peak = time.perf_counter(), _children_cpu_seconds(), 0
        with subprocess.Popen(command, cwd=scratch, env=environment, stdout=log, stderr=log) as process:
            while watch_memory and process.poll() is None:
                with suppress(psutil.Error):
                    parent = psutil.Process(process.pid)
                    family = [parent, *parent.children(recursive=True)]
                    peak = max(peak, sum(member.memory_info().rss for member in family))
                time.sleep(0.01)
        seconds = time.perf_counter() - started
        if process.returncode not in _STORED:
            log.seek(0)
            raise click.ClickException(f"`ecr run {pool}` failed in {source}:\n{log.read()[-3000:]}")
        return Usage(seconds, _children_cpu_seconds() - cpu_before, peak)


def _children_cpu_seconds() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime
