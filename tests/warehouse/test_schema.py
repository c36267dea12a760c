"""The file's layout and format, and files that are not ours to write."""

import sqlite3
from contextlib import closing

import duckdb
import pytest

from ecr_assets.errors import UserError
from ecr_assets.warehouse import schema
from ecr_assets.warehouse.catalog import PUBLISHED, TABLES, VIEWS
from ecr_assets.warehouse.connections import writing
from ecr_assets.warehouse.paths import work_folder
from ecr_assets.warehouse.sqltext import SQL_TYPES
from tests.warehouse.support import stack_site


def test_the_file_has_exactly_the_declared_columns_each_with_its_comment(all_rules):
    stored = all_rules.rows(
        "SELECT table_name, column_name, data_type, comment FROM duckdb_columns() WHERE NOT internal "
        "ORDER BY table_name, column_index"
    )
    declared = [(t.name, column) for t in sorted(PUBLISHED, key=lambda t: t.name) for column in t.columns]
    assert len(PUBLISHED) == len(TABLES) + len(VIEWS)
    for (table, name, sql_type, comment), (declared_in, column) in zip(stored, declared, strict=True):
        assert (table, name, sql_type) == (declared_in, column.name, SQL_TYPES[column.kind].replace(" ", ""))
        assert column.meaning and comment.startswith(column.meaning)
    comments = (
        "SELECT table_name, comment FROM duckdb_tables() UNION SELECT view_name, comment FROM duckdb_views"
    )
    assert dict(all_rules.rows(comments)) == {table.name: table.meaning for table in PUBLISHED}


@pytest.mark.parametrize("table", PUBLISHED, ids=lambda table: table.name)
def test_keys_are_unique_and_required_columns_are_filled(all_rules, table):
    frame = all_rules.frame(f"FROM {table.name}")
    assert not (table.key and frame.duplicated(list(table.key)).any())
    assert not frame[[column.name for column in table.columns if column.required]].isna().any(axis=None)


def test_the_storage_version_is_that_of_the_long_term_release(all_rules):
    query = "SELECT tags['storage_version'] FROM duckdb_databases() WHERE path IS NOT NULL"
    assert all_rules.value(query) == "v1.4.0+"


@pytest.mark.parametrize(
    "name",
    [
        "main.duckdb",
        "memory.duckdb",
        "staged.duckdb",
        "statements.db",
        "temp",
        'it\'s a "pool" é#.duckdb',
        ".x",
    ],
)
def test_any_file_name_will_do(tmp_path, name):
    site = stack_site(tmp_path / "O'Neil $x [1]", name)
    site.run()
    site.edit("mho_schedules", "A,50", "A,40")
    site.run()
    # A has East's Cedar. B has the 10 MWh that A leaves of it, and West's Birch.
    assert site.ecr("sql", "SELECT count(*) AS n FROM statements", "--format", "csv").output == "n\n3\n"
    assert site.value("SELECT sum(mwh) FROM allocations") == pytest.approx(140)


def test_a_path_that_duckdb_cannot_write_to_is_refused_by_name(tmp_path):
    site = stack_site(tmp_path / "why?")
    with pytest.raises(UserError, match="has a question mark"):
        site.run()


def test_users_tables_and_views_survive(published):
    published.change(
        "CREATE TABLE notes AS SELECT 'checked' AS note; CREATE SCHEMA mine;"
        "CREATE VIEW mine.sold AS SELECT sum(mwh) FROM main.statements"
    )
    published.edit("mho_schedules", "A,50", "A,40")
    published.run()
    assert published.rows("FROM notes, mine.sold") == [("checked", 140)]


def test_a_run_restores_a_dropped_view_and_edited_rows(published):
    before = published.contents()
    published.change("DROP VIEW allocations; UPDATE quantities SET mwh = 0; DELETE FROM regulation_costs")
    published.run()
    assert published.contents() == before
    assert published.value("SELECT sum(mwh) FROM allocations") == pytest.approx(150)


def test_a_dropped_table_is_named(published):
    published.change("DROP TABLE statement_history")
    with pytest.raises(UserError, match="lost the table statement_history"):
        published.run()


def _newer(site):
    site.run()
    site.change("UPDATE ecr_format SET format_version = 99")


def _sqlite(site):
    with closing(sqlite3.connect(site.database)) as con:
        con.execute("CREATE TABLE units (unit)")


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (_newer, "format version 99"),
        (lambda site: site.change("CREATE TABLE allocations AS SELECT 1"), "not one that ECR made"),
        (
            lambda site: site.database.write_text("unit,mwh\nAlder,600\n"),
            "cannot be opened as an ECR database",
        ),
        (_sqlite, "cannot be opened as an ECR database"),
    ],
)
def test_a_newer_or_foreign_file_is_refused_by_name_and_left_untouched(stack, make, words):
    make(stack)
    before, had_work_folder = stack.database.read_bytes(), work_folder(stack.database).exists()
    with pytest.raises(UserError, match=words) as refusal:
        stack.run()
    assert str(stack.database) in str(refusal.value)
    for command in ("sql", "diff", "verify", "close"):
        result = stack.ecr(command)
        assert result.exit_code == 1 and words in result.output
    assert work_folder(stack.database).exists() == had_work_folder
    with pytest.raises(UserError, match=words), writing(stack.database):
        pass
    assert stack.database.read_bytes() == before


@pytest.mark.parametrize("make", [lambda path: path.touch(), lambda path: duckdb.connect(path).close()])
def test_an_empty_file_is_taken_over(stack, make):
    make(stack.database)
    assert stack.run().revision == 1


def test_migrations_run_in_order_and_keep_the_rows(published, monkeypatch):
    before, now, ran = published.contents()["statement_history"], schema.FORMAT_VERSION, []
    published.change("DROP VIEW margins")
    steps = {version: lambda con, version=version: ran.append(version) for version in (now + 2, now, now + 1)}
    monkeypatch.setattr(schema, "MIGRATIONS", steps)
    monkeypatch.setattr(schema, "FORMAT_VERSION", now + 2)
    with writing(published.database):
        assert ran == [now + 1, now + 2]
    assert published.rows("FROM ecr_format") == [(now + 2,)]
    assert published.contents()["statement_history"] == before
    assert published.value("SELECT count(*) FROM margins") == 2


def test_a_failed_migration_changes_nothing(published, monkeypatch):
    before, later = published.contents(), schema.FORMAT_VERSION + 1
    failing = {later: lambda con: con.execute("DELETE FROM quantities; SELECT error('no')")}
    monkeypatch.setattr(schema, "MIGRATIONS", failing)
    monkeypatch.setattr(schema, "FORMAT_VERSION", later)
    with pytest.raises(UserError, match="Could not write"), writing(published.database):
        pass
    assert published.contents() == before
