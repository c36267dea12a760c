"""What `ecr ui` does: it keeps Dagster's services running, serves the reports, and passes on the notices."""

import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

import requests
from filelock import FileLock, Timeout

from ecr_assets.defs.partitions import PoolPartitions
from ecr_assets.errors import UserError
from ecr_assets.launch.instance import open_instance
from ecr_assets.launch.messenger import Messenger
from ecr_assets.launch.services import Services, ui_log
from ecr_assets.pipeline.pool_paths import HOST, LOCATION, REPORTS_URL, PoolPaths
from ecr_assets.run_history import fail_abandoned_runs
from ecr_assets.watch import notices
from ecr_assets.watch.memory import end_delays

_START_SECONDS = 300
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
    tell: Callable[[str], None],
) -> None:
    """Runs until `stop` is set, and leaves no process behind."""
    address = f"http://{HOST}:{port}"
    paths.prepare()
    with _only_server(paths, address), _reports_server(paths) as links:
        _check_port(port)
        on_start()
        with open_instance(paths.database) as instance:
            fail_abandoned_runs(instance, paths.database, has_daemon=False)
        end_delays(paths.database)
        loaded, messenger = PoolPartitions.of(paths.pool()), Messenger(paths, tell)
        with Services(paths, links | {notices.UI_URL: address}) as services:
            if not _await(services.is_code_served, services, paths, stop):
                return
            services.start_web_server_and_daemon(port)
            if not (status := _await(lambda: _ask(address, _STATUS), services, paths, stop)):
                return
            if "RepositoryLocation" not in str(status):
                raise _failure(paths, "could not load the definitions")
            on_ready(address)
            while not stop.wait(2):
                messenger.look()
                if not services.are_running():
                    messenger.alarm("Dagster has stopped. Start `ecr ui` again.")
                    raise _failure(paths, "has stopped")
                loaded = _follow_partitions(paths, address, loaded)


def _await(
    condition: Callable[[], object], services: Services, paths: PoolPaths, stop: threading.Event
) -> object:
    """What `condition` gives once it holds, or None if the user stops the server first."""
    deadline = time.monotonic() + _START_SECONDS
    while not (answer := condition()):
        if stop.wait(0.2):
            return None
        if not services.are_running() or time.monotonic() > deadline:
            raise _failure(paths, "did not start")
    return answer


def _follow_partitions(paths: PoolPaths, address: str, loaded: PoolPartitions) -> PoolPartitions:
    """Partitions are fixed at loading, so a folder before the first month needs the definitions reloaded."""
    with suppress(UserError, OSError):  # the sensor reports a pool that cannot be read
        partitions = PoolPartitions.of(paths.pool())
        if partitions != loaded:
            _ask(address, _RELOAD)  # only once: on a busy machine it goes on after the answer is given up on
            return partitions
    return loaded


def _ask(address: str, query: str) -> str | None:
    with requests.Session() as session, suppress(requests.RequestException):
        session.trust_env = False  # no proxy
        response = session.post(f"{address}/graphql", json={"query": query}, timeout=(1, 30))
        return response.text if response.ok else None
    return None


def _failure(paths: PoolPaths, what: str) -> UserError:
    ending = ui_log(paths).read_text(errors="replace").splitlines()[-5:]
    return UserError("\n".join([f"Dagster {what}. Its log, {ui_log(paths)}, ends:", *ending]))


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
