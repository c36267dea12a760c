"""An `ecr` command from start to exit, in this checkout or in another."""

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

# As it was before this process tuned its own. An installed package has its bytecode, so each source keeps it.
_ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
_ECR = [sys.executable, "-c", "from ecr_assets.cli.main import main; main()"]
_FINISHED = {"run": (0, 3), "report": (0,), "check": (0, 1)}  # the statuses of a command that did its work


@dataclass(frozen=True)
class Usage:
    seconds: float
    cpu_seconds: float = 0
    peak_bytes: int = 0
    is_refused: bool = False


@dataclass(frozen=True)
class Command:
    """`ecr NAME POOL`, with the code in `source`. Without a `database`, each run makes a new one."""

    source: Path
    name: str
    pool: Path
    database: Path | None = None

    def measure(self, *, watch_memory: bool = False) -> Usage:
        """Memory is the greatest sum of its processes' resident sizes."""
        with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile("w+") as log:
            words = [self.name, str(self.pool.resolve())]
            if self.name != "check":
                words += ["--db", str(self.database or Path(scratch, "ecr.duckdb"))]
            environment = _ENVIRONMENT | {"PYTHONPATH": str(self.source)}
            started, cpu_before = time.perf_counter(), _children_cpu_seconds()
            with subprocess.Popen(_ECR + words, cwd=scratch, env=environment, stdout=log, stderr=log) as ecr:
                peak = _peak_bytes(ecr) if watch_memory else 0
            seconds = time.perf_counter() - started
            if ecr.returncode not in _FINISHED[self.name]:
                log.seek(0)
                raise click.ClickException(
                    f"`ecr {' '.join(words)}` failed in {self.source}:\n{log.read()[-3000:]}"
                )
            return Usage(seconds, _children_cpu_seconds() - cpu_before, peak, ecr.returncode == 1)


def source_of(release: str, folder: Path) -> Path:
    """Another checkout, or a git ref unpacked in `folder`. It runs with the libraries that are installed."""
    if Path(release, "ecr_assets").is_dir():
        return Path(release).resolve()
    command = ["git", "archive", "--format=zip", release, "ecr_core", "ecr_assets"]
    done = subprocess.run(command, cwd=CHECKOUT, capture_output=True)
    if done.returncode:
        raise click.ClickException(f"git cannot unpack {release}: {done.stderr.decode().strip()}")
    zipfile.ZipFile(io.BytesIO(done.stdout)).extractall(folder)
    return folder


def by_turns(commands: Sequence[Command], repeats: int) -> list[Usage]:
    """For each command, the median of its times, and its peak memory.

    They take turns, so that a machine whose speed drifts treats them alike. Watching memory slows a run, so
    that is done in a first round, which is not timed and also warms the caches.
    """
    watched = [command.measure(watch_memory=True) for command in commands]
    rounds = [[command.measure() for command in commands] for _ in range(repeats)]
    return [
        replace(
            first,
            seconds=median(used.seconds for used in timed),
            cpu_seconds=median(used.cpu_seconds for used in timed),
        )
        for first, timed in zip(watched, zip(*rounds, strict=True), strict=True)
    ]


def _peak_bytes(process: subprocess.Popen[bytes]) -> int:
    peak = 0
    while process.poll() is None:
        with suppress(psutil.Error):
            parent = psutil.Process(process.pid)
            family = [parent, *parent.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        time.sleep(0.01)
    return peak


def _children_cpu_seconds() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime
