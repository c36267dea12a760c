"""The stages: alone, in order, out of order, and again."""

import dataclasses
import os
import shutil

import pandas as pd
import pytest

from ecr_assets.errors import UserError
from ecr_assets.inputs import open_pool, parse_month, read_month
from ecr_assets.pipeline import intermediates, loading, publication, stages
from ecr_assets.pipeline.intermediates import StaleError, open_intermediates
from ecr_assets.pipeline.stages import STAGES
from ecr_assets.warehouse.paths import intermediates_file, work_folder
from ecr_core.regulation import regulate
from ecr_core.sequencing import sequence_hours
from tests.publishing import work_month
from tests.warehouse.support import CASES, STACK_ACTUAL, Site

TO_STATEMENTS = [*stages.statements.upstream, stages.statements]


def alone(site, stage, *arguments):
    with open_intermediates(site.database, site.month) as work:
        return stage(work, *arguments)


def load(site):
    return alone(site, loading.load_inputs, open_pool(site.pool))


def reused(site):
    made = alone(site, work_month, open_pool(site.pool))
    return [made[stage.name].is_reused for stage in TO_STATEMENTS]


def test_stages_run_alone_from_what_is_stored_give_what_one_run_gives(tmp_path, all_rules):
    apart = Site.of("all-rules", tmp_path)
    load(apart)
    shutil.rmtree(apart.pool)
    for stage in STAGES:
        alone(apart, stage.run)
    alone(apart, publication.publish)
    assert apart.contents() == all_rules.contents()


def test_summaries_have_the_months_figures(stack):
    with open_intermediates(stack.database, stack.month) as work:
        made = work_month(work, open_pool(stack.pool))
        files = work.frame(loading.INPUT_FILES).set_index("table_name")
    assert files.loc["generation", ["file", "row_count"]].tolist() == ["2024-01/generation.csv", 3]
    assert pd.isna(files.loc["pumping", "file"])
    assert "fuel_actual" not in files.index
    order, _, ledger, adjusted, statements = (made[stage.name] for stage in TO_STATEMENTS)
    assert (order.mwh, ledger.mwh) == pytest.approx((150, 150))
    assert ledger.total_usd == pytest.approx(1343.75 + 2150)
    assert (adjusted.status, adjusted.total_usd) == ("waiting", None)
    assert statements.total_usd == 3493.75
    assert statements.rows == {
        "statements": 2,
        "market_allocations": 0,
        "doubt_exceptions": 0,
        "doubted_hours": 0,
    }


def test_a_new_actual_fuel_file_is_priced_with_no_dispatch(published, monkeypatch):
    monkeypatch.delattr(stages, "reconstruct")
    monkeypatch.delattr(stages, "regulate")
    published.file("fuel_actual").write_text(STACK_ACTUAL)
    assert published.run().status == "adjusted"
    # 537.5 MMBtu × $2.70
    query = "SELECT sum(total_usd) FROM adjusted_allocations WHERE transaction_id = 'A'"
    assert published.value(query) == pytest.approx(1451.25)


def test_only_what_depends_on_a_change_is_done_again(published):
    assert reused(published) == [True] * 5
    published.file("fuel_actual").write_text(STACK_ACTUAL)
    assert reused(published) == [True, True, True, False, False]
    published.edit("owners", "Cedar,East", "Cedar,West")
    assert reused(published) == [True, True, False, False, False]
    published.edit("fuel_estimated", "Cedar,230", "Cedar,240")
    assert reused(published) == [True, False, False, False, False]
    published.edit("mho_schedules", "A,50", "A,40")
    assert reused(published) == [False] * 5


def test_early_stages_use_only_the_inputs_that_they_declare():
    inputs = read_month(open_pool(CASES / "all-rules" / "pool"), "2025-11").inputs

    def only(stage):
        return dataclasses.replace(
            inputs, **{n: pd.DataFrame() for n in inputs.tables() if n not in stage.sources}
        )

    assert sequence_hours(only(stages.hourly_sequence)).equals(sequence_hours(inputs))
    narrow, whole = regulate(only(stages.regulation_cost)), regulate(inputs)
    assert all(frame.equals(getattr(whole, name)) for name, frame in vars(narrow).items())


def test_a_stage_with_nothing_stored_says_what_to_do(stack):
    with open_intermediates(stack.database, stack.month) as work:
        for run in (*(stage.run for stage in STAGES), publication.publish):
            with pytest.raises(StaleError, match="No inputs are stored for 2024-01"):
                run(work)
    assert not stack.database.exists()


def test_publishing_refuses_until_every_stage_is_of_the_same_inputs(published):
    published.edit("mho_schedules", "A,50", "A,40")
    load(published)
    for stage in TO_STATEMENTS:
        with pytest.raises(StaleError, match=f"needs {stage.name}, but mho_schedules of 2024-01 changed"):
            alone(published, publication.publish)
        assert published.value("SELECT sum(mwh) FROM allocations") == pytest.approx(150)
        alone(published, stage.run)
    assert alone(published, publication.publish).revision == 2


def test_publishing_refuses_a_mix_of_solvers(published):
    alone(published, loading.choose_solver, "manual")
    alone(published, stages.regulation_cost.run)
    with pytest.raises(StaleError, match="needs reconstruction, but solver"):
        alone(published, publication.publish)


def test_a_month_keeps_its_solver_even_when_the_work_folder_is_cleared(stack):
    stack.run("manual")
    shutil.rmtree(work_folder(stack.database))
    assert not stack.run().is_new_revision
    assert stack.run("exact").is_new_revision
    assert stack.rows("SELECT revision, solver FROM revisions ORDER BY 1") == [(1, "manual"), (2, "exact")]


def test_an_actual_file_that_is_taken_away_is_forgotten(stack):
    stack.file("fuel_actual").write_text(STACK_ACTUAL)
    stack.run()
    stack.file("fuel_actual").unlink()
    assert stack.run().status == "waiting"
    assert stack.rows("FROM adjusted_allocations") == stack.rows("FROM input_fuel_actual") == []


def test_a_refused_month_leaves_what_was_stored(published):
    before = published.contents()
    published.edit("generation", "Cedar,100", "Cedar,lots")
    with pytest.raises(UserError, match="lots"):
        published.run()
    assert published.contents() == before
    assert alone(published, stages.statements.run).is_reused


def test_damaged_intermediates_are_made_again(published):
    intermediates_file(published.database, published.month).write_bytes(b"damaged" * 4000)
    assert reused(published) == [False] * 5


def test_intermediates_of_other_code_are_not_reused(published, monkeypatch):
    monkeypatch.setattr(intermediates, "CODE_HASH", "another")
    assert reused(published) == [False] * 5


def test_a_month_cannot_name_another_file(stack):
    with pytest.raises(UserError, match="is not a month"), open_intermediates(stack.database, "../ecr"):
        pass


def is_current(site, **options):
    with open_intermediates(site.database, site.month) as work:
        return loading.are_inputs_current(work, open_pool(site.pool), **options)


def test_files_with_the_same_bytes_are_not_read_again(published, monkeypatch):
    published.file("generation").touch()
    monkeypatch.delattr("ecr_assets.billing.history.parse_month")
    assert not published.run().is_new_revision


def edit_in_the_same_size_and_time(site):
    before = site.file("fuel_estimated").stat()
    site.edit("fuel_estimated", "230", "240")
    os.utime(site.file("fuel_estimated"), ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.mark.parametrize(
    "change",
    [
        edit_in_the_same_size_and_time,
        lambda site: site.set('closed_months = "frozen"'),
        lambda site: (site.pool / site.month / "pool.toml").write_text('method = "stack"'),
        lambda site: (site.pool / site.month / "fuel_actual.pdf").touch(),
        lambda site: site.file("generation").rename(site.pool / "generation.csv"),
        lambda site: site.add_month("2024-02"),
    ],
    ids=["content", "setting", "month's setting", "stray file", "moved file", "another month"],
)
def test_whatever_bears_on_the_reading_has_the_files_read_again(published, change):
    assert is_current(published)
    change(published)
    assert not is_current(published)


def test_a_closing_or_a_restatement_has_the_files_read_again(published):
    published.file("fuel_actual").write_text(STACK_ACTUAL)
    published.run()
    assert (is_current(published), is_current(published, restate=True)) == (True, False)
    assert published.ecr("close").exit_code == 0
    assert not is_current(published)


def test_a_file_that_changes_while_it_is_read_is_read_again_even_if_it_changes_back(stack, monkeypatch):
    def parse_after_a_change(*arguments):
        stack.edit("fuel_estimated", "230", "240")
        return parse_month(*arguments)

    monkeypatch.setattr("ecr_assets.billing.history.parse_month", parse_after_a_change)
    load(stack)
    stack.edit("fuel_estimated", "240", "230")
    assert not is_current(stack)
