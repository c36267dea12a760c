"""The real web server and daemon, with a browser and with files dropped beside them."""

import os
import shutil
import signal
import socket
import subprocess
import sys

import duckdb
import psutil
import pytest
import requests
from playwright.sync_api import expect, sync_playwright

from tests.defs.support import A_AT_14, ACTUAL, ROOT, eventually, free_port, graphql, living, runs, ui

PATIENCE_MS = 240_000
SENSORS = """{ repositoriesOrError { ... on RepositoryConnection {
    nodes { sensors { name sensorState { id status } } } } } }"""
JOB_RUNS = """{ pipelineOrError(params: {
    pipelineName: "cost_month", repositoryName: "__repository__", repositoryLocationName: "ecr"
}) { ... on Pipeline { runs { status } } } }"""
REPORT_LINKS = """{ assetNodeOrError(assetKey: {path: ["reports"]}) { ... on AssetNode {
    assetMaterializations(limit: 1) { metadataEntries { ... on UrlMetadataEntry { url } } } } } }"""


def sensor_states(address):
    [repository] = graphql(address, SENSORS)["repositoriesOrError"]["nodes"]
    return {sensor["name"]: sensor["sensorState"] for sensor in repository["sensors"]}


def succeeded(address, job):
    return [run for run in runs(address) if (run["jobName"], run["status"]) == (job, "SUCCESS")]


@pytest.fixture
def page():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not chromium and not os.environ.get("CI"):
        pytest.skip("Chromium is not on PATH")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.route(lambda url: not url.startswith("http://127.0.0.1:"), lambda route: route.abort())
        yield page


def test_a_backfill_of_three_months_is_launched_from_the_browser(bench, page):
    files = bench.pool.parent / "held back"
    (bench.pool / "2024-01").rename(files)
    (bench.pool / "2024-01").mkdir()
    with ui(bench) as (process, address):
        # With the sensors off, only the backfill can have published the months.
        for state in sensor_states(address).values():
            graphql(address, f'mutation {{ stopSensor(id: "{state["id"]}") {{ __typename }} }}')
        shutil.copytree(files, bench.pool / "2024-01", dirs_exist_ok=True)
        bench.add_month("2024-02")
        bench.add_month("2024-03")

        page.goto(f"{address}/locations/ecr/jobs/cost_month")
        page.get_by_role("button", name="Materialize all").click()
        dialog = page.get_by_role("dialog")
        dialog.get_by_role("textbox").first.fill("[2024-01...2024-03]")
        dialog.get_by_role("textbox").first.press("Enter")
        dialog.get_by_role("button", name="Launch backfill").click()
        expect(dialog).to_be_hidden(timeout=PATIENCE_MS)

        eventually(lambda: [run["status"] in ("SUCCESS", "FAILURE") for run in runs(address)] == [True] * 3)
        page.goto(f"{address}/runs/b/{runs(address)[0]['dagster/backfill']}?tab=runs")
        expect(page.get_by_text("Success", exact=True).nth(2)).to_be_visible(timeout=PATIENCE_MS)
        assert len(succeeded(address, "cost_month")) == 3

        family = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(signal.SIGINT)
        assert process.wait() == 0
        assert family
        assert not living(family)
    assert bench.value(A_AT_14.format("allocations")) == 3 * 1343.75


def test_the_daemon_reprices_a_dropped_file_beside_a_reader(bench):
    assert bench.run().returncode == 0
    with ui(bench) as (process, address), duckdb.connect(bench.database, read_only=True) as analyst:
        assert runs(address)[0]["ecr/started_by"] == "command line"
        assert graphql(address, JOB_RUNS)["pipelineOrError"]["runs"] == [{"status": "SUCCESS"}]
        second = subprocess.run(bench.command("ui", "--port", free_port()), capture_output=True, text=True)
        assert f"already running for {bench.database}, at {address}" in second.stderr

        bench.file("fuel_actual").write_text(ACTUAL)
        eventually(lambda: succeeded(address, "reprice_month"))
        assert analyst.execute(A_AT_14.format("allocations")).fetchall() == [(1343.75,)]
        analyst.close()
        assert bench.value(A_AT_14.format("adjusted_allocations")) == 1451.25

        [made] = graphql(address, REPORT_LINKS)["assetNodeOrError"]["assetMaterializations"]
        link = next(entry["url"] for entry in made["metadataEntries"] if entry)
        with requests.Session() as session:
            session.trust_env = False
            assert "<html" in session.get(link, timeout=60).text
            assert session.get(link, headers={"Host": "elsewhere.example"}, timeout=60).status_code == 403

        eventually(lambda: succeeded(address, "fill_hours"))
        assert list(bench.paths.work.glob("workings/2024-01/*.parquet"))
        assert len(runs(address)) == 3

        bench.add_month("2023-12")  # before the first partition, and with no restart
        eventually(lambda: len(succeeded(address, "cost_month")) == 2)
        family = psutil.Process(process.pid).children(recursive=True)
    assert not living(family)
    assert bench.rows("SELECT month FROM months ORDER BY month") == [("2023-12",), ("2024-01",)]


def test_a_port_that_is_taken_is_named(bench):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = subprocess.run(bench.command("ui", "--port", port), capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (
        1,
        f"Error: Port {port} is already in use. Choose another with --port.\n",
    )


def test_dagster_dev_loads_the_checkout_with_the_sensors_on(bench, tmp_path):
    home, port = tmp_path / "dagster_home", free_port()
    home.mkdir()
    shutil.copy(ROOT / "dagster_home/dagster.yaml", home)
    process = subprocess.Popen(
        [sys.executable, "-m", "dagster", "dev", "--port", str(port)],
        cwd=ROOT,
        env=os.environ | {"DAGSTER_HOME": str(home), "ECR_POOL": str(bench.pool), "ECR_DB": ""},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    )
    with process:
        try:
            assert any("Serving dagster-webserver" in line for line in process.stdout)
            eventually(lambda: is_listening(port))
            states = sensor_states(f"http://127.0.0.1:{port}")
        finally:
            os.killpg(process.pid, signal.SIGKILL)
    assert {name: state["status"] for name, state in states.items()} == {
        "pool_files": "RUNNING",
        "reconstructed_months": "RUNNING",
    }


def is_listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0
