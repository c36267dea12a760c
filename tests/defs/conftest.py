import shutil
import time
from types import SimpleNamespace

import dagster as dg
import pytest

from ecr_assets.launch.instance import open_instance
from ecr_assets.warehouse.paths import dagster_home
from ecr_assets.watch import catching_up, stamps
from tests.defs.support import Bench, Daemon


@pytest.fixture
def bench(tmp_path):
    """The method's example, not yet run."""
    return Bench(tmp_path)


def publish_with_reports(folder):
    bench = Bench(folder)
    bench.publish(with_reports=True)
    return bench.database.parent


@pytest.fixture
def published(bench, once):
    """The method's example, with its first revision and its reports."""
    shutil.copytree(once("bench", publish_with_reports), bench.database.parent, dirs_exist_ok=True)
    return bench


def make_home(folder):
    with open_instance(folder / "ecr.duckdb"):
        return dagster_home(folder / "ecr.duckdb")


@pytest.fixture
def home(bench, once):
    """An empty run history in the work folder, which Dagster takes a second to make."""
    return shutil.copytree(once("home", make_home), dagster_home(bench.database))


@pytest.fixture
def instance():
    with dg.DagsterInstance.ephemeral() as instance:
        yield instance


@pytest.fixture
def daemon(published, instance, monkeypatch):
    """January is published, and files count as settled at once."""
    daemon = Daemon(published, instance)
    clock = SimpleNamespace(time=lambda: daemon.now, time_ns=time.time_ns, monotonic=lambda: 0)
    monkeypatch.setattr(catching_up, "time", clock)
    monkeypatch.setattr(stamps, "SETTLE_SECONDS", 0)
    return daemon
