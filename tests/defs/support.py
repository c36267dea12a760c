"""A small pool with its definitions, to be run in this process or by typing commands."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import dagster as dg
import psutil
import requests
from click.testing import CliRunner

from ecr_assets.cli.main import main
from ecr_assets.defs.definitions import definitions
from ecr_assets.pipeline.pool_paths import PoolPaths
from ecr_assets.reports.files import write_reports
from ecr_assets.warehouse.connections import reading
from tests.publishing import publish_month

ROOT = Path(__file__).parents[2]
ECR = [sys.executable, "-c", "from ecr_assets.cli.main import main; main(prog_name='ecr')"]
JANUARY = "2024-01"

# In hour ending 14 of `stack`, sale A takes 537.5 MMBtu from Cedar: $1,343.75 at the estimated
# 230 + 10 + 10 cents, and $1,451.25 at the actual 250 + 10 + 10.
ACTUAL = "unit,fuel_151_cents_per_mmbtu\nAlder,180\nBirch,180\nCedar,250\n"
A_AT_14 = "SELECT round(sum(total_usd), 2) FROM {} WHERE transaction_id = 'A' AND hour_ending = 14"
QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


class Bench:
    def __init__(self, folder, case="stack"):
        self.pool = Path(shutil.copytree(ROOT / "tests/cases" / case / "pool", folder / "pool"))
        self.paths = PoolPaths.at(self.pool, folder / "out" / "ecr.duckdb")
        self.database = self.paths.database
        self.month = self.paths.pool().months()[0]

    def file(self, table, month=None):
        in_root = self.pool / f"{table}.csv"
        return in_root if in_root.exists() else self.pool / (month or self.month) / f"{table}.csv"

    def edit(self, table, old, new, month=None):
        path = self.file(table, month)
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    def freeze_closed_months(self):
        with (self.pool / "pool.toml").open("a") as settings:
            settings.write('closed_months = "frozen"\n')

    def add_month(self, month):
        (self.pool / month).mkdir()
        for file in (self.pool / self.month).iterdir():
            (self.pool / month / file.name).write_text(file.read_text().replace(self.month, month))

    def publish(self, month=None, solver=None, *, with_reports=False):
        """Without Dagster."""
        publish_month(self.database, self.paths.pool(), month or self.month, solver)
        if with_reports:
            self.write_reports(month)

    def write_reports(self, month=None):
        write_reports(self.database, month or self.month)

    def ecr(self, name, *options):
        """A command, in this process."""
        return CliRunner().invoke(main, self.command(name, *options)[len(ECR) :], catch_exceptions=False)

    def materialize(self, instance, selection, key=None, config=None, tags=None):
        defs = definitions(self.paths)
        return dg.materialize(
            defs.assets,
            selection=selection,
            resources=defs.resources,
            instance=instance,
            partition_key=None if tags else key or self.month,
            tags=tags,
            run_config=QUIET | (config or {}),
            raise_on_error=False,
        )

    def launch(self, instance, request, job_name=None):
        """What the daemon does with a sensor's request."""
        job = definitions(self.paths).resolve_job_def(request.job_name or job_name)
        tags = request.tags | {"dagster/run_key": request.run_key}
        return job.execute_in_process(QUIET, instance, tags=tags, raise_on_error=False)

    def rows(self, sql):
        with reading(self.database) as con:
            return con.execute(sql).fetchall()

    def value(self, sql):
        [(value,)] = self.rows(sql)
        return value

    def command(self, name, *options):
        return [*ECR, name, str(self.pool), "--db", str(self.database), *map(str, options)]

    def run(self, *options, **environment):
        """`ecr run`, as a process of its own."""
        done = subprocess.run(
            self.command("run", *options), capture_output=True, text=True, env=os.environ | environment
        )
        assert "Traceback" not in done.stdout + done.stderr, done.stderr
        return done


class Daemon:
    """Ticks the file sensor on a clock of its own, and does with its requests what the test says."""

    def __init__(self, bench, instance):
        self.bench, self.instance = bench, instance
        self.now, self.queued = float(round(time.time())), []
        self.restart()

    def restart(self):
        self.defs = definitions(self.bench.paths)

    def tick(self, after=0):
        self.now += after
        context = dg.build_sensor_context(self.instance, definitions=self.defs)
        tick = self.defs.resolve_sensor_def("pool_files").evaluate_tick(context)
        self.requests, self.said = tick.run_requests, tick.cursor  # which the table of ticks shows
        return sorted((request.job_name, request.partition_key) for request in self.requests)

    def launch(self):
        [request] = self.requests
        return self.bench.launch(self.instance, request)

    def queue(self):
        self.queued += [
            self.instance.add_run(dg.DagsterRun(request.job_name, tags=request.tags))
            for request in self.requests
        ]
        self.requests = []

    def end(self, status=dg.DagsterRunStatus.SUCCESS):
        """Ends the runs that were asked for, with nothing done."""
        self.queue()
        while self.queued:
            run = self.queued.pop()
            self.instance.delete_run(run.run_id)
            self.instance.add_run(dg.DagsterRun(run.job_name, tags=run.tags, status=status))


def facts(result, asset):
    """The metadata of an asset's materialization in a run."""
    [made] = [made for made in materialized(result) if made.asset_key.path == [asset]]
    return {name: entry.value for name, entry in made.metadata.items()}


def materialized(result):
    return [event.event_specific_data.materialization for event in result.get_asset_materialization_events()]


def names(result):
    return {made.asset_key.to_user_string() for made in materialized(result)}


def failure(result):
    [event] = result.get_step_failure_events()
    return event.step_failure_data.user_failure_data.description


def eventually(condition, seconds=240):
    """The limit only keeps a fault from hanging the tests."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.2)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def graphql(address, query):
    with requests.Session() as session:
        session.trust_env = False
        return session.post(f"{address}/graphql", json={"query": query}, timeout=60).json()["data"]


def runs(address):
    query = "{ runsOrError { ... on Runs { results { id jobName status tags { key value } } } } }"
    found = graphql(address, query)["runsOrError"]["results"]
    return [run | {tag["key"]: tag["value"] for tag in run["tags"]} for run in reversed(found)]


def living(processes):
    return [p for p in processes if p.is_running() and p.status() != psutil.STATUS_ZOMBIE]


@contextmanager
def started(command, **pipes):
    """A process that is killed on leaving, so that a failed test does not wait for it for ever."""
    with subprocess.Popen(command, text=True, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def ui(bench):
    """`ecr ui`, once it has printed its address."""
    port = free_port()
    with subprocess.Popen(bench.command("ui", "--port", port), stdout=subprocess.PIPE, text=True) as process:
        try:
            address = f"http://127.0.0.1:{port}"
            assert address in process.stdout.readline()
            yield process, address
        finally:
            process.terminate()
            process.wait()
