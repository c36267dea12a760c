import dagster as dg
import pytest

from ecr_assets.defs.definitions import definitions
from ecr_assets.errors import UserError
from ecr_assets.pipeline.pool_paths import PoolPaths
from ecr_core.tables.inputs import INPUT_TABLES
from tests.defs.support import A_AT_14, ACTUAL, ROOT, Bench, facts, failure, materialized, names

RAW = [f"raw_{name}" for name in INPUT_TABLES]
STAGES = ["hourly_sequence", "regulation_cost", "reconstruction", "actual_cost_adjustment", "statements"]
TO_PUBLISH = [*RAW, *STAGES, "published_month"]


def versions(result):
    return {made.asset_key.path[0]: made.tags["dagster/data_version"] for made in materialized(result)}


def test_every_asset_has_a_group_and_a_description(bench):
    defs = definitions(bench.paths)
    dg.Definitions.validate_loadable(defs)
    specs = defs.resolve_all_asset_specs()
    assert {spec.key.path[0] for spec in specs} == {*TO_PUBLISH, "reports", "hour_reconstruction"}
    assert all(spec.description and spec.group_name != "default" for spec in specs)


def test_a_month_shows_its_figures_files_and_checks(bench, instance):
    bench.file("fuel_actual").write_text(ACTUAL)
    result = bench.materialize(instance, [*TO_PUBLISH, "reports"])

    generation = facts(result, "raw_generation")
    assert (generation["dagster/partition_row_count"], generation["mwh"]) == (9, 3 * 1100)
    assert generation["file"] == "2024-01/generation.csv"
    assert len(generation["file_sha256"]) == 64
    assert generation["preview"].records[0].data["unit"] == "Alder"
    assert "mwh" in [column.name for column in generation["dagster/column_schema"].columns]

    # The sum of the case's expected ledger; the actual file adds 20 cents to 2 × 537.5 MMBtu.
    reconstruction = facts(result, "reconstruction")
    assert (reconstruction["mwh"], reconstruction["total_usd"]) == (510, 11_277.28)
    assert facts(result, "published_month")["total_usd"] == pytest.approx(11_277.28 + 215)

    checks = {check.check_name: check.passed for check in result.get_asset_check_evaluations()}
    assert checks == dict.fromkeys(
        ["energy_balances", "shares_add_up", "nothing_uncovered", "quantities_unchanged"], True
    )
    links = [link for name, link in facts(result, "reports").items() if name.endswith(".html")]
    assert links
    assert all(link.startswith(bench.paths.reports.as_uri()) for link in links)


def test_each_asset_can_be_materialised_alone(bench, instance):
    for asset in ["raw_generation", *STAGES, "published_month"]:
        assert names(bench.materialize(instance, [asset])) == {asset}
    assert bench.value(A_AT_14.format("allocations")) == 1343.75


def test_nothing_is_published_from_two_sets_of_inputs(bench, instance):
    bench.publish()
    bench.edit("fuel_estimated", "Cedar,230", "Cedar,240")
    bench.materialize(instance, RAW)
    message = failure(bench.materialize(instance, ["published_month"]))
    assert "fuel_estimated" in message
    assert bench.value(A_AT_14.format("allocations")) == 1343.75


def test_a_changed_table_changes_the_data_versions_downstream_of_it_and_no_others(bench, instance):
    before = versions(bench.materialize(instance, TO_PUBLISH))
    bench.file("units").write_bytes(bench.file("units").read_bytes().replace(b"\n", b"\r\n"))
    bench.file("fuel_actual").write_text(ACTUAL)
    after = versions(bench.materialize(instance, TO_PUBLISH))
    changed = {asset for asset in before if before[asset] != after[asset]}
    assert changed == {"raw_fuel_actual", "actual_cost_adjustment", "statements", "published_month"}


def test_a_refused_month_fails_with_its_findings(bench, instance):
    bench.edit("generation", "14,Cedar,100", "14,Cedar,lots")
    result = bench.materialize(instance, TO_PUBLISH)
    assert "2024-01/generation.csv" in failure(result)
    assert "lots" in failure(result)
    assert not names(result)


@pytest.mark.parametrize("selection", [TO_PUBLISH, ["reconstruction"]])
def test_a_month_with_no_folder_is_skipped(bench, instance, selection):
    result = bench.materialize(instance, selection, "2024-02")
    assert result.success
    assert {made.metadata["dagster/partition_row_count"].value for made in materialized(result)} == {0}
    assert names(result) == set(selection)
    logged = [entry.user_message for entry in instance.all_logs(result.run_id)]
    assert "2024-02 is skipped: the pool has no folder of that name." in logged


def test_the_solver_is_a_run_setting_that_later_runs_keep(bench, instance):
    manual = {"ops": {"regulation_cost": {"config": {"solver": "manual"}}}}
    assert (
        facts(bench.materialize(instance, TO_PUBLISH, config=manual), "reconstruction")["solver"] == "manual"
    )
    bench.edit("fuel_estimated", "Cedar,230", "Cedar,240")
    bench.materialize(instance, TO_PUBLISH)
    assert bench.rows("SELECT revision, solver FROM months") == [(2, "manual")]


def test_uncovered_energy_fails_its_check_and_is_still_published(tmp_path, instance):
    bench = Bench(tmp_path)
    bench.edit("mho_schedules", "14,B,100", "14,B,1100")  # 1,150 MWh sold of 1,100 generated
    result = bench.materialize(instance, TO_PUBLISH)
    [failed] = [check for check in result.get_asset_check_evaluations() if not check.passed]
    assert failed.check_name == "nothing_uncovered"
    assert failed.metadata["first failures"].records[0].data["uncovered_mwh"] == 50
    assert facts(result, "published_month")["errors"] == 1


def test_the_checkout_has_the_same_dagster_settings_as_the_package():
    packaged = (ROOT / "ecr_assets/launch/dagster.yaml").read_text()
    assert (ROOT / "dagster_home/dagster.yaml").read_text() == packaged


def test_the_code_location_says_what_it_needs(monkeypatch):
    monkeypatch.delenv("ECR_POOL", raising=False)
    with pytest.raises(UserError, match="Set ECR_POOL"):
        PoolPaths.from_environment()
