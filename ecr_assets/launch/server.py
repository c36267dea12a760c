"""Dagster's web server and daemon as child processes, and the reports served beside them."""

import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

import psutil
import requests
from filelock import FileLock, Timeout

from ecr_assets.defs.partitions import PoolPartitions
from ecr_assets.errors import UserError
from ecr_assets.launch.instance import dagster_home, open_instance
from ecr_assets.pipeline.pool_paths import HOST, LOCATION, REPORTS_URL, PoolPaths
from ecr_assets.run_history import fail_abandoned_runs

_START_SECONDS = 300
_STOP_SECONDS = 4
_WORKSPACE = f"""\
load_from:
  - python_module:
      module_name: ecr_assets.defs.location
      location_name: {LOCATION}
"""
_STATUS = (
    "{ workspaceOrError { ... on Workspace { locationEntries { locationOrLoadError { __typename } } } } }"
)
_RELOAD = f'mutation {{ reloadRepositoryLocation(repositoryLocationName: "{LOCATION}") {{ __typename }} }}'


def serve(
    paths: PoolPaths,
    port: int,
    stop: threading.Event,
    *,
    on_start: Callable[[], None],
    on_ready: Callable[[str], None],
) -> None:
    """Runs until `stop` is set, and leaves no process behind."""
    address = f"http://{HOST}:{port}"
    _check_port(port)
    paths.prepare()
    with _only_server(paths, address), _reports_server(paths) as links:
        on_start()
        with open_instance(paths.database) as instance:
            fail_abandoned_runs(instance, paths.database, has_daemon=False)
        loaded = PoolPartitions.of(paths.pool())
        with _dagster(paths, port, links) as process:
            deadline = time.monotonic() + _START_SECONDS
            while not (status := _ask(address, _STATUS)):
                if stop.wait(0.3):
                    return
                if process.poll() is not None or time.monotonic() > deadline:
                    raise _failure(paths, "did not start")
            if "RepositoryLocation" not in status:
                raise _failure(paths, "could not load the definitions")
            on_ready(address)
            while not stop.wait(2):
                if process.poll() is not None:
                    raise _failure(paths, "has stopped")
                loaded = _follow_calendar(paths, address, loaded)


def log_file(paths: PoolPaths) -> Path:
    return dagster_home(paths.database) / "ui.log"


def _follow_calendar(paths: PoolPaths, address: str, loaded: PoolPartitions) -> PoolPartitions:
    """Partitions are fixed at loading, so a folder before the first month needs the definitions reloaded."""
    with suppress(UserError, OSError):  # the sensor reports a pool that cannot be read
        partitions = PoolPartitions.of(paths.pool())
        if partitions != loaded and _ask(address, _RELOAD):
            return partitions
    return loaded


def _ask(address: str, query: str) -> str | None:
    with requests.Session() as session, suppress(requests.RequestException):
        session.trust_env = False  # no proxy
        response = session.post(f"{address}/graphql", json={"query": query}, timeout=(1, 30))
        return response.text if response.ok else None
    return None


def _failure(paths: PoolPaths, what: str) -> UserError:
    ending = log_file(paths).read_text(errors="replace").splitlines()[-5:]
    return UserError("\n".join([f"Dagster {what}. Its log, {log_file(paths)}, ends:", *ending]))


def _check_port(port: int) -> None:
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        reason = "is not open to you" if isinstance(error, PermissionError) else "is already in use"
        raise UserError(f"Port {port} {reason}. Choose another with --port.") from error


@contextmanager
def _only_server(paths: PoolPaths, address: str) -> Iterator[None]:
    """Two daemons on one instance would each start every run."""
    note = paths.work / "ui.address"
    try:
        lock = FileLock(paths.work / "ui.lock").acquire(timeout=0)
    except Timeout:
        raise UserError(f"`ecr ui` is already running for {paths.database}, at {note.read_text()}.") from None
    with lock:
        note.write_text(address)
        yield


@contextmanager
def _dagster(paths: PoolPaths, port: int, links: dict[str, str]) -> Iterator["subprocess.Popen[bytes]"]:
    home = dagster_home(paths.database)
    (home / "workspace.yaml").write_text(_WORKSPACE)
    with log_file(paths).open("wb") as log:
        process = subprocess.Popen(
            [
                sys.executable,
                "-m",
                "dagster",
                "dev",
                "--host",
                HOST,
                "--port",
                str(port),
                "--log-level",
                "warning",
            ],
            cwd=home,
            env=links | dict(os.environ) | paths.environment() | {"DAGSTER_HOME": str(home)},
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
    try:
        yield process
    finally:
        _stop(process)


def _stop(process: "subprocess.Popen[bytes]") -> None:
    """Asks first and then kills. A run that is cut short leaves the old month or the new one, whole."""
    family: list[psutil.Process] = []
    with suppress(psutil.Error):
        family = psutil.Process(process.pid).children(recursive=True)
    process.terminate()
    with suppress(subprocess.TimeoutExpired):
        process.wait(_STOP_SECONDS)
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    for member in family:
        with suppress(psutil.Error):
            member.kill()
    process.wait()
    psutil.wait_procs(family, timeout=2)


class _Reports(SimpleHTTPRequestHandler):
    def send_head(self) -> Any:
        # A page from elsewhere can reach this port under a name of its own that points here.
        if self.headers.get("Host", "").rsplit(":", 1)[0] not in (HOST, "localhost"):
            return self.send_error(403)
        return super().send_head()

    def log_message(self, format: str, *args: Any) -> None:
        """Keeps requests out of the user's terminal."""


@contextmanager
def _reports_server(paths: PoolPaths) -> Iterator[dict[str, str]]:
    """Yields the setting that makes runs link to it; none if its port is taken, so they link to files."""
    try:
        server = ThreadingHTTPServer((HOST, paths.reports_port), partial(_Reports, directory=paths.reports))
    except OSError:
        yield {}
        return
    with server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield {REPORTS_URL: paths.reports_url}
        finally:
            server.shutdown()
