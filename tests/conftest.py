"""What every test may use: published cases, things made once for the whole run, and outside programs."""

import gc
import os
import pickle
import shutil
import signal
from pathlib import Path

import pytest
from filelock import FileLock

from ecr_assets.launch.months import prepare_environment
from ecr_assets.pipeline.intermediates import Intermediates
from ecr_assets.warehouse.connections import make_blank
from tests.warehouse.support import Site, stack_site

# Nearly every test in these publishes a month, or reads one that is published.
_SLOW_FOLDERS = ("billing", "defs", "explain", "pipeline", "reports", "warehouse")


def pytest_configure():
    # A shell starts a background job with Ctrl-C ignored, and the commands under test would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The commands that the tests start keep their bytecode, and so start faster.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    prepare_environment()  # as `ecr run` does for its processes; the workers start after this
    # No test sends a notice to a channel of the person who runs it.
    for variable in list(os.environ):
        if variable.startswith(("ECR_WEBHOOK_", "ECR_SMTP_", "ECR_MAIL_", "ECR_UI_")):
            del os.environ[variable]


def pytest_collection_finish():
    gc.freeze()  # the libraries are loaded, and need not be searched for garbage again


@pytest.fixture(scope="session")
def once(tmp_path_factory):
    """`once(name, make)` gives what `make(folder)` returns, which is made once for all the workers of a run.

    The result must pickle. Its files are shared, so copy them before you change them.
    """
    base = tmp_path_factory.getbasetemp()
    shared = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "once"
    shared.mkdir(exist_ok=True)

    def made(name, make):
        folder, result = shared / name, shared / f"{name}.pickle"
        with FileLock(shared / f"{name}.lock"):
            if not result.exists():
                shutil.rmtree(folder, ignore_errors=True)  # what a failed try left
                folder.mkdir()
                result.write_bytes(pickle.dumps(make(folder)))
        return pickle.loads(result.read_bytes())

    return made


@pytest.fixture(scope="session", autouse=True)
def blank_database(once):
    """A run in this process starts its database as a copy of this one, in half the time."""
    Intermediates.blank = once("blank", lambda folder: make_blank(folder / "blank.duckdb"))


@pytest.fixture(scope="session")
def published_case(once, tmp_path_factory):
    """`published_case(name)` gives a `Site` with its first revision: a copy of its own, to read or change.

    The name is that of a folder in tests/cases, or "example" for the one hour of `stack_site`.
    """

    def copy(name):
        def publish(folder):
            site = stack_site(folder) if name == "example" else Site.of(name, folder)
            site.run()
            return site

        return once(f"case-{name}", publish).copy_to(tmp_path_factory.mktemp(name))

    return copy


@pytest.fixture(scope="session")
def all_rules(published_case):
    """Only to be read."""
    return published_case("all-rules")


@pytest.fixture(scope="session")
def chromium():
    """The path of the browser."""
    from playwright.sync_api import sync_playwright

    if (
        on_path := shutil.which("chromium")
        or shutil.which("chromium-browser")
        or shutil.which("google-chrome")
    ):
        return on_path
    with sync_playwright() as playwright:
        installed = playwright.chromium.executable_path
    return installed if Path(installed).exists() else _missing("Chromium")


@pytest.fixture(scope="session")
def libreoffice():
    """The path of the spreadsheet program."""
    return shutil.which("soffice") or _missing("LibreOffice")


def _missing(program):
    (pytest.fail if os.getenv("CI") else pytest.skip)(f"{program} is not installed")


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent.name in _SLOW_FOLDERS or {"chromium", "libreoffice"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)
