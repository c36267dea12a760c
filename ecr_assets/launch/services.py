"""Dagster's three services as child processes: the code server, the web server and the daemon.

They are the ones that a team's server runs. `dagster dev` would start them too, but is marked superseded.
"""

import json
import os
import socket
import subprocess
import sys
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self

import psutil

from ecr_assets.operating_system import kill_process_group, own_process_group, private_address
from ecr_assets.pipeline.pool_paths import HOST, LOCATION, PoolPaths
from ecr_assets.warehouse.paths import dagster_home

_LONGEST_LOG_BYTES = 10_000_000


def ui_log(paths: PoolPaths) -> Path:
    return dagster_home(paths.database) / "ui.log"


class Services:
    """They are killed on leaving. A run that is cut short leaves the old month or the new one, whole."""

    def __init__(self, paths: PoolPaths, defaults: dict[str, str]) -> None:
        self._home, self._log = dagster_home(paths.database), ui_log(paths)
        self._environment = (
            defaults | dict(os.environ) | paths.environment() | {"DAGSTER_HOME": str(self._home)}
        )
        self._processes: list[subprocess.Popen[bytes]] = []
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        with suppress(OSError):
            if self._log.stat().st_size > _LONGEST_LOG_BYTES:
                self._log.replace(self._log.with_name("ui.older.log"))
        self._address = private_address(
            Path(self._cleanup.enter_context(tempfile.TemporaryDirectory("-ecr")))
        )
        where = [f"--{name}={value}" for name, value in self._address.items()]
        code = ["--module-name=ecr_assets.defs.location", "--use-python-environment-entry-point"]
        self._start("dagster", "code-server", "start", *where, *code, f"--location-name={LOCATION}")
        return self

    def is_code_served(self) -> bool:
        if "socket" in self._address:
            return Path(str(self._address["socket"])).exists()
        with socket.socket() as client:
            return client.connect_ex((HOST, self._address["port"])) == 0

    def start_web_server_and_daemon(self, port: int) -> None:
        workspace = {"load_from": [{"grpc_server": self._address | {"location_name": LOCATION}}]}
        (self._home / "workspace.yaml").write_text(
            json.dumps(workspace), encoding="utf-8"
        )  # JSON is YAML too
        self._start("dagster-webserver", f"--host={HOST}", f"--port={port}", "--dagster-log-level=warning")
        self._start("dagster-daemon", "run")

    def are_running(self) -> bool:
        return all(process.poll() is None for process in self._processes)

    def __exit__(self, *_: object) -> None:
        family = psutil.Process().children(recursive=True)
        for process in reversed(self._processes):
            kill_process_group(process.pid)
            process.wait()
        psutil.wait_procs(family, timeout=2)
        self._cleanup.close()

    def _start(self, *command: str) -> None:
        service = [sys.executable, "-m", "ecr_assets.launch.service", str(os.getpid())]
        with self._log.open("ab") as log:
            process = subprocess.Popen(
                [*service, *command, "--log-level=warning"],
                cwd=self._home,
                env=self._environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                **own_process_group(),
            )
        self._processes.append(process)
