"""The calls that Dagster does not mark public. A release that changes one fails here, and not at a user's."""

import ast
import inspect
from datetime import UTC, datetime

import dagster as dg
from dagster._annotations import is_public

from ecr_assets import dagster_internals as internals
from ecr_assets.dagster_internals import IS_REFUSAL, StepFailure
from tests.defs.support import QUIET, ROOT

HANDED_TO_US = [
    dg.DagsterInstance,
    dg.DagsterEvent,
    dg.Definitions,
    dg.ExecuteInProcessResult,
    dg.TimeWindowPartitionsDefinition,
    dg.AssetKey,
]


def test_no_other_module_calls_a_method_that_is_not_public():
    methods = [
        (name, member)
        for kind in HANDED_TO_US
        for base in kind.__mro__
        for name, member in vars(base).items()
        if base.__module__.startswith("dagster")
        and (inspect.isfunction(member) or isinstance(member, property))
    ]
    public = {name for name, member in methods if is_public(member)}
    # A name of one word, such as `index`, is as likely to be that of another library.
    private = {name for name, _ in methods if "_" in name.strip("_")} - public
    used = {}
    for path in (ROOT / "ecr_assets").rglob("*.py"):
        if "import dagster" in (source := path.read_text(encoding="utf-8")):
            nodes = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Attribute)]
            found = {node.attr for node in nodes} & private
            if found or "dagster._" in source:
                used[path.name] = found
    assert list(used) == ["dagster_internals.py"], used


def test_a_runs_results_and_failures_are_read(instance):
    @dg.asset(check_specs=[dg.AssetCheckSpec(name, asset="made") for name in ("fails", "warns")])
    def made():
        checks = [
            dg.AssetCheckResult(check_name=name, passed=False, description="It is off.", severity=severity)
            for name, severity in [
                ("fails", dg.AssetCheckSeverity.ERROR),
                ("warns", dg.AssetCheckSeverity.WARN),
            ]
        ]
        return dg.MaterializeResult(metadata={"rows": 3}, check_results=checks)

    @dg.asset
    def refused():
        raise dg.Failure("Bad files.", {IS_REFUSAL: True})

    @dg.asset
    def broken():
        raise ValueError("A fault.")

    definitions = dg.Definitions([made, refused, broken], jobs=[dg.define_asset_job("all")])
    result = internals.resolved_job(definitions, "all").execute_in_process(
        QUIET, instance, raise_on_error=False
    )
    assert [each.metadata["rows"].value for each in internals.materializations(result)] == [3]
    assert internals.failed_checks(result) == ["fails: It is off."]
    assert set(internals.step_failures(instance, result.run_id)) == {
        StepFailure("Bad files.", is_refusal=True),
        StepFailure("ValueError: A fault."),
    }


def test_a_run_is_failed_and_given_a_code_location_from_outside(tmp_path):
    with dg.DagsterInstance.local_temp(str(tmp_path)) as instance:
        assert internals.home_of(instance) == tmp_path.resolve()
        run = instance.add_run(dg.DagsterRun("job", status=dg.DagsterRunStatus.STARTED))
        internals.fail_run(instance, run, "It is gone.")
        internals.give_code_location(instance, instance.get_run_by_id(run.run_id), "place", "repository")
        run = instance.get_run_by_id(run.run_id)
    assert run.is_failure
    assert run.remote_job_origin.repository_origin.get_label() == "repository@place"


def test_an_hour_and_its_partition_are_found_from_each_other():
    hours = dg.HourlyPartitionsDefinition(start_date="2024-11-01-00:00", timezone="America/New_York")
    repeated = datetime(2024, 11, 3, 6, tzinfo=UTC)  # the second 1:00 of that night
    assert internals.partition_at(hours, repeated) == "2024-11-03-01:00-0500"
    assert internals.start_of_partition(hours, "2024-11-03-01:00-0500").astimezone(UTC) == repeated
