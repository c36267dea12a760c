"""A database of every released format still opens, whole.

Each file in `released` was written by that format's release from `stack_site`: run, closed, given
`STACK_ACTUAL`, run again, and given a user's table `notes`. `released/make.py` adds that of a new format.
None is replaced once it is released.
"""

import lzma
from decimal import Decimal
from pathlib import Path

import duckdb
import pytest

from ecr_assets.warehouse.connections import writing
from ecr_assets.warehouse.schema import FORMAT_VERSION
from tests.warehouse.support import STACK_ACTUAL

COLUMNS = "SELECT table_name, column_name, data_type FROM duckdb_columns() WHERE NOT internal"


def released(version):
    return lzma.decompress((Path(__file__).parent / "released" / f"format-{version}.duckdb.xz").read_bytes())


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_it_keeps_its_history_and_takes_a_new_run(stack, published_once, version):
    stack.database.write_bytes(released(version))
    stack.file("fuel_actual").write_text(STACK_ACTUAL)

    run = stack.run()
    assert (run.revision, run.is_new_revision, run.closed_revision) == (2, False, 1)
    assert [stack.ecr("verify", "--revision", number).exit_code for number in (1, 2)] == [0, 0]
    assert stack.value("SELECT sum(total_usd) FROM billing_corrections") == Decimal("107.50")  # 537.5 × $0.20
    assert stack.value("FROM notes") == "checked"
    # This fails if a table or view changes with no new format version.
    assert set(stack.rows(COLUMNS)) == {*published_once.rows(COLUMNS), ("notes", "note", "VARCHAR")}


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION))
def test_every_row_of_its_views_is_the_same_after_the_migration(stack, version):
    def rows_of(queries):
        with duckdb.connect(stack.database, read_only=True) as con:
            return [con.execute(query).fetchall() for query in queries]

    stack.database.write_bytes(released(version))
    query = (
        "SELECT printf('SELECT %s FROM %s ORDER BY ALL', string_agg('\"' || column_name || '\"'), "
        "table_name) FROM duckdb_columns() WHERE table_name IN (SELECT view_name FROM duckdb_views) AND "
        "NOT internal GROUP BY table_name"
    )
    queries = [text for (text,) in stack.rows(query)]
    before = rows_of(queries)
    with writing(stack.database):
        pass
    assert len(queries) > 20 and rows_of(queries) == before


def test_an_older_format_is_read_whole_and_left_as_it_is(stack):
    stored = released(1)
    stack.database.write_bytes(stored)
    assert [stack.ecr("verify", "--revision", number).exit_code for number in (1, 2)] == [0, 0]
    query = "SELECT note, method, edition, sum(allowance_usd) FROM notes, months, statements GROUP BY ALL"
    assert stack.ecr("sql", query, "--format", "csv").output.splitlines()[1] == "checked,redispatch,1,0.00"
    assert "What each billing changed for each member" in stack.ecr("sql", "--format", "csv").output
    assert stack.database.read_bytes() == stored


def test_released_columns_keep_their_places(stack, published_once):
    stack.database.write_bytes(released(1))
    placed = (
        "SELECT table_name, column_name, data_type, column_index FROM duckdb_columns() WHERE NOT internal"
    )
    assert set(stack.rows(placed)) - set(published_once.rows(placed)) == {("notes", "note", "VARCHAR", 1)}


def test_a_users_own_tables_survive_a_format_that_needs_their_names(stack, capsys):
    stack.database.write_bytes(released(1))
    stack.change(
        "CREATE TABLE Emissions AS SELECT 7 AS tons; CREATE VIEW hourly_rates AS SELECT 8 AS rate;"
        "CREATE SCHEMA analysis; CREATE TABLE analysis.study_turns AS SELECT 9 AS turn;"
        "CREATE INDEX mine ON quantities (source_id)"
    )
    assert "7" in stack.ecr("sql", "FROM emissions_yours").stdout
    stack.run()
    assert "your own is called hourly_rates_yours" in capsys.readouterr().err
    assert stack.rows("FROM emissions_yours, hourly_rates_yours, analysis.study_turns") == [(7, 8, 9)]
