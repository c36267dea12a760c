"""The real web server and daemon, with a browser and with files dropped beside them."""

import signal
import socket
import subprocess
from urllib.parse import quote

import duckdb
import psutil
import pytest
import requests
from playwright.sync_api import expect, sync_playwright

from ecr_assets.warehouse.paths import dagster_home
from tests.defs.support import A_AT_14, ACTUAL, eventually, free_port, graphql, living, runs, started, ui

pytestmark = pytest.mark.slow

PATIENCE_MS = 240_000
SENSORS = """{ repositoriesOrError { ... on RepositoryConnection {
    nodes { sensors { name sensorState { id status } } } } } }"""
RE_EXECUTE = """mutation {
    launchRunReexecution(reexecutionParams: {parentRunId: "PARENT", strategy: ALL_STEPS}) { __typename } }"""
BACKFILLS = (
    "{ partitionBackfillsOrError { ... on PartitionBackfills { results { status isAssetBackfill } } } }"
)
REPORT_LINKS = """{ assetNodeOrError(assetKey: {path: ["reports"]}) { ... on AssetNode {
    assetMaterializations(limit: 1) { metadataEntries { ... on UrlMetadataEntry { url } } } } } }"""


def sensor_states(address):
    [repository] = graphql(address, SENSORS)["repositoriesOrError"]["nodes"]
    return {sensor["name"]: sensor["sensorState"] for sensor in repository["sensors"]}


def succeeded(address, job):
    return [run for run in runs(address) if (run["jobName"], run["status"]) == (job, "SUCCESS")]


@pytest.fixture
def page(chromium):
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.route(lambda url: not url.startswith("http://127.0.0.1:"), lambda route: route.abort())
        yield page


def test_a_day_of_ecr_ui_from_its_start_to_a_kill(bench, published, page):
    """One test, since starting the services takes longer than all that is done with them."""
    assert bench.run().returncode == 0
    log = dagster_home(bench.database) / "ui.log"
    log.write_text("From the last time.\n")
    with ui(bench) as (process, address):
        second = subprocess.run(bench.command("ui", "--port", free_port()), capture_output=True, text=True)
        assert f"already running for {bench.database}, at {address}" in second.stderr
        a_dropped_file_is_repriced_beside_a_reader(bench, address)
        every_run_can_be_re_executed(address)

        bench.add_month("2023-11")  # before the first partition, and with no restart
        bench.edit("generation", "14,Cedar,100", "14,Cedar,lots", "2023-11")
        assert any("The files of 2023-11 are refused" in line for line in process.stdout)
        assert any(f"{address}/runs/" in line for line in process.stdout)
        a_backfill_over_a_month_with_no_folder_succeeds(bench, address, page)

        family = psutil.Process(process.pid).children(recursive=True)
        process.kill()
        assert len(family) >= 3
        eventually(lambda: not living(family))
    assert log.read_text().startswith("From the last time.")


def a_dropped_file_is_repriced_beside_a_reader(bench, address):
    with duckdb.connect(bench.database, read_only=True) as analyst:
        bench.file("fuel_actual").write_text(ACTUAL)
        eventually(lambda: succeeded(address, "reprice_month"))
        assert analyst.execute(A_AT_14.format("allocations")).fetchall() == [(1343.75,)]
    assert bench.value(A_AT_14.format("adjusted_allocations")) == 1451.25

    [made] = graphql(address, REPORT_LINKS)["assetNodeOrError"]["assetMaterializations"]
    link = next(entry["url"] for entry in made["metadataEntries"] if entry)
    with requests.Session() as session:
        session.trust_env = False
        assert "<html" in session.get(link, timeout=60).text
        assert session.get(link, headers={"Host": "elsewhere.example"}, timeout=60).status_code == 403
    eventually(lambda: succeeded(address, "fill_hours"))
    assert list(bench.paths.work.glob("workings/2024-01/*.parquet"))


def every_run_can_be_re_executed(address):
    parents = [succeeded(address, job)[0] for job in ("cost_month", "reprice_month")]
    assert parents[0]["ecr/started_by"] == "command line"
    for parent in parents:
        answer = graphql(address, RE_EXECUTE.replace("PARENT", parent["id"]))
        assert answer["launchRunReexecution"]["__typename"] == "LaunchRunSuccess"
    eventually(lambda: all(run["status"] in ("SUCCESS", "FAILURE") for run in runs(address)))
    assert [run["status"] for run in runs(address)] == ["SUCCESS"] * 5


def a_backfill_over_a_month_with_no_folder_succeeds(bench, address, page):
    # With the sensors off, only the backfill can have published the month.
    for state in sensor_states(address).values():
        graphql(address, f'mutation {{ stopSensor(id: "{state["id"]}") {{ __typename }} }}')
    bench.edit("generation", "14,Cedar,lots", "14,Cedar,100", "2023-11")

    page.goto(f"{address}/asset-groups~" + quote('+key:"published_month"') + "/")
    page.get_by_role("button", name="Materialize all").first.click()
    dialog = page.get_by_role("dialog")
    dialog.get_by_role("textbox").first.fill("[2023-11...2023-12]")
    dialog.get_by_role("textbox").first.press("Enter")
    dialog.get_by_role("button", name="Launch backfill").click()
    expect(dialog).to_be_hidden(timeout=PATIENCE_MS)

    def ending():
        [backfill] = graphql(address, BACKFILLS)["partitionBackfillsOrError"]["results"]
        return backfill["status"] != "REQUESTED" and backfill

    assert eventually(ending) == {"status": "COMPLETED_SUCCESS", "isAssetBackfill": True}
    assert bench.rows("SELECT month FROM months ORDER BY month") == [("2023-11",), ("2024-01",)]


def test_ctrl_c_stops_the_services_even_while_they_start(bench, home):
    with started(bench.command("ui", "--port", free_port()), stderr=subprocess.DEVNULL) as process:
        family = eventually(psutil.Process(process.pid).children)
        process.send_signal(signal.SIGINT)
        assert process.wait() == 0
        assert not living(family)


def test_a_port_that_is_taken_is_named(bench):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = subprocess.run(bench.command("ui", "--port", port), capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (
        1,
        f"Error: Port {port} is already in use. Choose another with --port.\n",
    )
