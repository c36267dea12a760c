import re
import runpy

import dagster as dg
import pytest

from ecr_assets.defs.definitions import definitions
from ecr_assets.defs.month_asset import stage_asset
from ecr_assets.defs.partitions import PoolPartitions
from ecr_assets.errors import UserError
from ecr_assets.pipeline.pool_paths import PoolPaths
from ecr_assets.pipeline.stages import reconstruction
from ecr_core.tables.inputs import INPUT_TABLES
from tests.defs.support import A_AT_14, ACTUAL, ROOT, Bench, facts, failure, materialized, names

RAW = [f"raw_{name}" for name in INPUT_TABLES]
STAGES = [
    "hourly_sequence",
    "regulation_cost",
    "reconstruction",
    "actual_cost_adjustment",
    "studies",
    "statements",
]
TO_PUBLISH = [*RAW, *STAGES, "published_month"]


def versions(result):
    return {made.asset_key.path[0]: made.tags["dagster/data_version"] for made in materialized(result)}


def test_every_asset_has_a_group_and_a_description(bench):
    defs = definitions(bench.paths)
    dg.Definitions.validate_loadable(defs)
    specs = defs.resolve_all_asset_specs()
    assert {spec.key.path[0] for spec in specs} == {*TO_PUBLISH, "reports", "hour_reconstruction"}
    assert all(spec.description and spec.group_name != "default" for spec in specs)


def test_a_month_shows_its_figures_files_and_checks(bench, published, instance):
    before = versions(bench.materialize(instance, TO_PUBLISH))
    bench.file("units").write_bytes(bench.file("units").read_bytes().replace(b"\n", b"\r\n"))
    bench.file("fuel_actual").write_text(ACTUAL)
    result = bench.materialize(instance, [*TO_PUBLISH, "reports"])

    # A changed table changes the data versions downstream of it, and no others.
    changed = {asset for asset in before if before[asset] != versions(result)[asset]}
    assert changed == {"raw_fuel_actual", "actual_cost_adjustment", "statements", "published_month"}

    generation = facts(result, "raw_generation")
    assert (generation["dagster/partition_row_count"], generation["mwh"]) == (9, 3 * 1100)
    assert generation["file"] == "2024-01/generation.csv"
    assert "The month is partial" in generation["warnings"]
    assert "warnings" not in facts(result, "raw_owners")
    assert len(generation["file_sha256"]) == 64
    assert generation["preview"].records[0].data["unit"] == "Alder"
    assert "mwh" in [column.name for column in generation["dagster/column_schema"].columns]

    # The sum of the case's expected ledger; the actual file adds 20 cents to 2 × 537.5 MMBtu.
    reconstructed = facts(result, "reconstruction")
    assert (reconstructed["mwh"], reconstructed["total_usd"]) == (510, 11_277.28)
    assert facts(result, "published_month")["total_usd"] == pytest.approx(11_277.28 + 215)
    shown = facts(result, "published_month")
    assert (shown["method"], shown["edition"]) == bench.rows("SELECT method, edition FROM months")[0]

    checks = {check.check_name: check.passed for check in result.get_asset_check_evaluations()}
    assert checks == dict.fromkeys(
        ["energy_balances", "shares_add_up", "nothing_uncovered", "quantities_unchanged", "nothing_in_doubt"],
        True,
    )
    links = [link for name, link in facts(result, "reports").items() if name.endswith(".html")]
    assert links
    assert all(link.startswith(bench.paths.reports.as_uri()) for link in links)


def test_each_asset_can_be_materialized_alone(bench, instance):
    for asset in ["raw_generation", *STAGES, "published_month"]:
        assert names(bench.materialize(instance, [asset])) == {asset}
    assert bench.value(A_AT_14.format("allocations")) == 1343.75


def test_nothing_is_published_from_two_sets_of_inputs(bench, published, instance):
    bench.edit("fuel_estimated", "Cedar,230", "Cedar,240")
    bench.materialize(instance, ["raw_fuel_estimated"])
    assert "fuel_estimated" in failure(bench.materialize(instance, ["published_month"]))
    assert bench.value(A_AT_14.format("allocations")) == 1343.75


def test_a_refused_month_fails_with_its_findings(bench, instance):
    bench.edit("generation", "14,Cedar,100", "14,Cedar,lots")
    result = bench.materialize(instance, ["raw_generation", "hourly_sequence"])
    assert "2024-01/generation.csv" in failure(result)
    assert "lots" in failure(result)
    assert not names(result)


@pytest.mark.parametrize("selection", [[*RAW, "hourly_sequence", "reports"], ["reconstruction"]])
def test_a_month_with_no_folder_is_skipped(bench, instance, selection):
    result = bench.materialize(instance, selection, "2024-02")
    assert result.success
    assert {made.metadata["dagster/partition_row_count"].value for made in materialized(result)} == {0}
    assert names(result) == set(selection)
    logged = [entry.user_message for entry in instance.all_logs(result.run_id)]
    assert "2024-02 is skipped: the pool has no folder of that name." in logged


def test_the_solver_is_a_run_setting_that_later_runs_keep(published, instance):
    manual = {"ops": {"regulation_cost": {"config": {"solver": "manual"}}}}
    for settings in (manual, None):
        result = published.materialize(instance, ["regulation_cost"], config=settings)
        assert facts(result, "regulation_cost")["solver"] == "manual"


def test_a_closed_month_takes_a_root_change_only_when_it_is_restated(published, instance):
    published.freeze_closed_months()
    published.file("fuel_actual").write_text(ACTUAL)
    published.publish()
    assert published.ecr("close", "--month", published.month).exit_code == 0
    published.edit("units", "50,200", "50,210")
    for restate, high in [(False, 200), (True, 210)]:
        settings = {"ops": {"raw": {"config": {"restate": restate}}}}
        shown = facts(published.materialize(instance, ["raw_units"], config=settings), "raw_units")
        assert high in shown["preview"].records[-1].data.values()


def test_uncovered_energy_fails_its_check_and_is_still_published(bench, published, instance):
    bench.edit("mho_schedules", "14,B,100", "14,B,1100")  # 1,150 MWh sold of 1,100 generated
    result = bench.materialize(instance, ["raw_mho_schedules", *STAGES, "published_month"])
    checks = result.get_asset_check_evaluations()
    [failed] = [
        check for check in checks if not check.passed and check.severity == dg.AssetCheckSeverity.ERROR
    ]
    assert failed.check_name == "nothing_uncovered"
    assert failed.metadata["first failures"].records[0].data["uncovered_mwh"] == 50
    assert facts(result, "published_month")["errors"] == 1


def test_a_doubt_fails_a_check_that_only_warns(tmp_path, instance):
    bench = Bench(tmp_path, "supplemental-oil")
    bench.publish()
    [check] = bench.materialize(instance, ["statements"]).get_asset_check_evaluations()
    assert (check.passed, check.severity) == (False, dg.AssetCheckSeverity.WARN)
    assert check.metadata["first failures"].records[0].data["code"] == "much_redispatch"


def test_the_studies_are_published_with_the_month_and_no_statement_depends_on_them(bench):
    graph = definitions(bench.paths).resolve_asset_graph()
    downstream = dg.AssetSelection.assets("studies").downstream().resolve(graph)
    assert {key.path[0] for key in downstream} == {"studies", "published_month", "reports"}


def test_checks_are_kept_for_each_month_unless_dagster_drops_that_preview(bench, monkeypatch):
    def partitions():
        months = PoolPartitions.of(bench.paths.pool()).months
        return {spec.partitions_def is months for spec in stage_asset(reconstruction)(months).check_specs}

    assert partitions() == {True}
    whole = dg.AssetCheckSpec
    monkeypatch.setattr(dg, "AssetCheckSpec", lambda name, asset, description: whole(name, asset=asset))
    assert partitions() == {False}


def test_the_checkouts_workspace_loads_with_the_sensors_on(bench, monkeypatch):
    monkeypatch.setenv("ECR_POOL", str(bench.pool))
    module = re.search(r"module_name: (\S+)", (ROOT / "workspace.yaml").read_text())[1]
    sensors = runpy.run_module(module)["defs"].sensors
    running = {sensor.name for sensor in sensors if sensor.default_status == dg.DefaultSensorStatus.RUNNING}
    assert running == {"pool_files", "reconstructed_months", "upkeep"}


def test_the_code_location_says_what_it_needs(monkeypatch):
    monkeypatch.delenv("ECR_POOL", raising=False)
    with pytest.raises(UserError, match="Set ECR_POOL"):
        PoolPaths.from_environment()
