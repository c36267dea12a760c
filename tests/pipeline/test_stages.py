"""The stages: alone, in order, out of order, and again."""

import dataclasses
import shutil

import pandas as pd
import pytest

from ecr_assets.errors import UserError
from ecr_assets.inputs import open_pool, read_month
from ecr_assets.pipeline import intermediates, loading, publication, stages
from ecr_assets.pipeline.intermediates import StaleError, open_intermediates
from ecr_assets.pipeline.lineage import STAGES
from ecr_assets.warehouse.paths import intermediates_file, work_folder
from ecr_core.regulation import regulate
from ecr_core.sequencing import sequence_hours
from tests.warehouse.support import CASES, STACK_ACTUAL, Site

CHAIN = (stages.sequence, stages.regulate, stages.reconstruct, stages.adjust, stages.make_statements)


def alone(site, stage, *arguments):
    with open_intermediates(site.database, site.month) as work:
        return stage(work, *arguments)


def load(site):
    return alone(site, loading.load_inputs, open_pool(site.pool))


def reused(site):
    load(site)
    return [alone(site, stage).is_reused for stage in CHAIN]


def test_stages_run_alone_from_what_is_stored_give_what_one_run_gives(tmp_path):
    together, apart = (Site.of("all-rules", tmp_path / name) for name in ("together", "apart"))
    together.run()
    load(apart)
    shutil.rmtree(apart.pool)
    for stage in (*CHAIN, publication.publish):
        alone(apart, stage)
    assert apart.contents() == together.contents()


def test_summaries_have_the_months_figures(stack):
    files = load(stack)
    assert (files["generation"].path, files["generation"].rows) == ("2024-01/generation.csv", 3)
    assert files["pumping"].path is None
    assert "fuel_actual" not in files
    order, _, ledger, adjusted, statements = (alone(stack, stage) for stage in CHAIN)
    assert (order.mwh, ledger.mwh) == pytest.approx((150, 150))
    assert ledger.total_usd == pytest.approx(1343.75 + 2150)
    assert (adjusted.status, adjusted.total_usd) == ("waiting", None)
    assert statements.total_usd == 3493.75
    assert statements.rows == {"statements": 2, "doubt_exceptions": 0, "doubted_hours": 0}


def test_a_new_actual_fuel_file_is_priced_with_no_dispatch(published, monkeypatch):
    monkeypatch.delattr("ecr_core.reconstruction.reconstruct")
    monkeypatch.delattr("ecr_core.regulation.regulate")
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
            inputs, **{n: pd.DataFrame() for n in inputs.tables() if n not in STAGES[stage]}
        )

    assert sequence_hours(only("hourly_sequence")).equals(sequence_hours(inputs))
    narrow, whole = regulate(only("regulation_cost")), regulate(inputs)
    assert all(frame.equals(getattr(whole, name)) for name, frame in vars(narrow).items())


@pytest.mark.parametrize("stage", [*CHAIN, publication.publish])
def test_a_stage_with_nothing_stored_says_what_to_do(stack, stage):
    with pytest.raises(StaleError, match="No inputs are stored for 2024-01"):
        alone(stack, stage)
    assert not stack.database.exists()


def test_publishing_refuses_until_every_stage_is_of_the_same_inputs(published):
    before = published.contents()
    published.edit("mho_schedules", "A,50", "A,40")
    load(published)
    for name, stage in zip(STAGES, CHAIN, strict=True):
        with pytest.raises(StaleError, match=f"needs {name}, but mho_schedules of 2024-01 changed"):
            alone(published, publication.publish)
        assert published.contents() == before
        alone(published, stage)
    assert alone(published, publication.publish).revision == 2


def test_publishing_refuses_a_mix_of_solvers(published):
    alone(published, stages.regulate, "manual")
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
    assert alone(published, stages.make_statements).is_reused


def test_damaged_intermediates_are_made_again(published):
    intermediates_file(published.database, published.month).write_bytes(b"damaged" * 4000)
    assert reused(published) == [False] * 5


def test_intermediates_of_other_code_are_not_reused(published, monkeypatch):
    monkeypatch.setattr(intermediates, "ENGINE_HASH", "another")
    assert reused(published) == [False] * 5


def test_a_month_cannot_name_another_file(stack):
    with pytest.raises(UserError, match="is not a month"), open_intermediates(stack.database, "../ecr"):
        pass
