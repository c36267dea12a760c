import shutil
import time
from types import SimpleNamespace

import dagster as dg
import pytest

from ecr_assets.watch import catching_up
from tests.defs.support import Bench, Daemon


@pytest.fixture
def bench(tmp_path):
    """The method's example, not yet run."""
    return Bench(tmp_path)


@pytest.fixture(scope="session")
def published_once(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("published"))
    bench.publish(with_reports=True)
    return bench


@pytest.fixture
def published(bench, published_once):
    """The method's example, with its first revision and its reports."""
    shutil.copytree(published_once.database.parent, bench.database.parent)
    return bench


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
    monkeypatch.setattr(catching_up, "SETTLE_SECONDS", 0)
    return daemon
