"""Billing from Dagster, and the sensor beside a database that has lost a billing."""

import shutil

import dagster as dg
import pytest

from ecr_assets.defs.definitions import definitions
from ecr_assets.watch import catching_up, notices
from tests.defs.support import ACTUAL, JANUARY, QUIET

OPS = {"close_month": "close", "correct_month": "correct", "void_billing": "void"}


def launch(bench, instance, job_name, again=None, **config):
    """`again` is an earlier run's result, to re-execute."""
    asked = {"month": JANUARY, "name": "An analyst", "note": "As agreed"} | config
    job = definitions(bench.paths).resolve_job_def(job_name)
    run_config = QUIET | {"ops": {OPS[job_name]: {"config": asked}}}
    if again is None:
        return job.execute_in_process(run_config, instance, raise_on_error=False)
    with pytest.MonkeyPatch.context() as patch:  # a job that is made in this process cannot be re-executed
        patch.setattr(
            dg.OpExecutionContext, "run", again.dagster_run._replace(run_id="new", root_run_id=again.run_id)
        )
        return job.execute_in_process(run_config, instance, raise_on_error=False)


def told(result):
    [output] = [event.step_output_data for event in result.all_events if event.is_successful_output]
    return {name: entry.value for name, entry in output.metadata.items()}


def refusal(result):
    [event] = result.get_step_failure_events()
    return event.step_failure_data.user_failure_data.description


@pytest.mark.slow
def test_a_month_is_closed_corrected_and_voided_and_no_re_execution_bills_twice(published, instance):
    assert "Give your name" in refusal(launch(published, instance, "close_month", name=" "))
    assert "is open" in refusal(launch(published, instance, "correct_month"))
    closed = told(launch(published, instance, "close_month", date="2024-02-05"))
    assert closed["date"] == "2024-02-05" and "202401-1-01: Company A, $7,109.50" in closed["invoices"]
    assert closed["2024-01-invoice-1-company-a.html"].endswith("/2024-01/2024-01-invoice-1-company-a.html")
    assert (published.paths.reports / JANUARY / "2024-01-journal-1.xlsx").exists()

    published.file("fuel_actual").write_text(ACTUAL)
    assert "have changed since its last run" in refusal(launch(published, instance, "correct_month"))
    published.publish()
    corrected = launch(published, instance, "correct_month")
    assert "2024-01-invoice-1-company-a.html" not in told(corrected)
    assert "stood already" in told(launch(published, instance, "correct_month", again=corrected))["outcome"]
    assert launch(published, instance, "void_billing", billing=2).success
    repeated = told(launch(published, instance, "correct_month", again=corrected))
    assert "has since been voided by billing 3" in repeated["outcome"]
    assert published.rows("SELECT kind, user_name, note FROM billings ORDER BY billing") == [
        (kind, "An analyst", "As agreed") for kind in ("close", "correction", "void")
    ]


def test_the_sensor_stops_and_says_so_while_the_database_lacks_a_billing(published, daemon, tmp_path):
    published.ecr("close")
    shutil.move(published.database, tmp_path)
    assert daemon.tick() == daemon.tick(after=catching_up.SECONDS_TO_TELL) == []
    assert "The database lacks billing 1 of 2024-01" in daemon.said and not published.database.exists()
    assert "ecr recover" in str(notices.posted(published.database))
    published.ecr("recover")
    assert daemon.tick() == [("write_reports", JANUARY)]
