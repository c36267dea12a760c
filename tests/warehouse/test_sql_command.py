"""`ecr sql`."""

import json
import subprocess
import sys
from datetime import datetime
from decimal import Decimal

import duckdb
import openpyxl
import pytest
from click.testing import CliRunner

from ecr_assets.cli.main import main
from ecr_core.money.cents import money

TOTALS = "SELECT transaction_id, total_usd FROM statements ORDER BY 1"


def test_a_table_for_people(published):
    assert published.ecr("sql", TOTALS).output.splitlines() == [
        "transaction_id  total_usd",
        "--------------  ---------",
        "A                 1343.75",
        "B                 2150.00",
    ]


def test_the_pools_own_database_and_a_query_on_standard_input(published):
    published.database.rename(published.pool / "ecr.duckdb")
    result = CliRunner().invoke(
        main, ["sql", str(published.pool), "-", "--format", "csv"], input=f"{TOTALS};\n"
    )
    assert result.output == "transaction_id,total_usd\nA,1343.75\nB,2150.00\n"
    assert "prior_period_adjustments" in CliRunner().invoke(main, ["sql", str(published.pool)]).output


def test_json_keeps_each_type(all_rules):
    query = (
        "SELECT 1234567890123456.78::DECIMAL(18, 2) AS a, -0.5::DECIMAL(1, 1) AS a, 'nan'::DOUBLE AS b, "
        "NULL AS c, true AS d, DATE '2025-07-04' AS e, [1, 2] AS f, 'é\"007' AS \"g h\""
    )
    assert json.loads(all_rules.ecr("sql", query, "--format", "json").output, parse_float=Decimal) == [
        {"a": Decimal("1234567890123456.78"), "a_2": -0.5, "b": None, "c": None}
        | {"d": True, "e": "2025-07-04", "f": [1, 2], "g h": 'é"007'}
    ]
    assert json.loads(all_rules.ecr("sql", "FROM closings", "--format", "json").output) == []


def test_names_stay_text(all_rules):
    query = "SELECT '=1+1' AS \"@a\", '[red]<b>' || chr(27) || '[2J' AS b, -5 AS c"
    assert all_rules.ecr("sql", query, "--format", "csv").output.startswith("'@a,b,c\n'=1+1,[red]<b>")
    assert all_rules.ecr("sql", query, "--format", "csv").output.endswith(",-5\n")
    assert all_rules.ecr("sql", query).output.splitlines()[2].split() == ["=1+1", "[red]<b>\\x1b[2J", "-5"]


def test_files_take_their_format_from_their_ending(published, tmp_path):
    for ending in ("parquet", "csv", "json"):
        path = tmp_path / f"it's.{ending}"
        assert published.ecr("sql", TOTALS, "--output", path).exit_code == 0
        assert duckdb.execute(f"FROM read_{ending}(?)", [str(path)]).fetchall() == [
            ("A", 1343.75),
            ("B", 2150),
        ]


def test_a_workbook_has_typed_cells_and_no_formula(all_rules, tmp_path):
    query = (
        "SELECT '=1+1' AS \"=a\", '007' AS b, '<r>x</r>' AS c, 1343.75::DECIMAL(18, 2) AS d, NULL AS e, "
        "DATE '2025-07-04' AS f, true AS g, 1234567890123456.78::DECIMAL(18, 2) AS h, 'nan'::DOUBLE AS i"
    )
    assert all_rules.ecr("sql", query, "-o", tmp_path / "a.xlsx").exit_code == 0
    header, row = openpyxl.load_workbook(tmp_path / "a.xlsx").active.iter_rows()
    assert [cell.value for cell in row] == [
        *("=1+1", "007", "<r>x</r>", 1343.75, None, datetime(2025, 7, 4), True, "1234567890123456.78", "nan")
    ]
    assert (header[0].data_type, row[0].data_type, row[3].number_format) == ("s", "s", "#,##0.00")


@pytest.mark.parametrize(
    "query",
    [
        "COPY months TO '{units}'",
        "SELECT 'é'; /* first */ copy (FROM months) TO '{units}'",
        "WITH saved AS (/* é */ COPY months TO '{units}') SELECT 1",
        "EXPLAIN ANALYZE COPY months TO '{units}'",
        "EXPLAIN (ANALYZE) COPY months TO '{units}'",
        "FROM query('WITH saved AS (COPY months TO ''{units}'') SELECT 1')",
        "PREPARE saving AS COPY months TO '{units}'; EXECUTE saving",
        "EXPORT DATABASE '{pool}'",
        "USE memory; DETACH ecr; ATTACH '{database}' AS again; DELETE FROM again.revisions",
        "ATTACH '{pool}/new.duckdb'",
        "SET log_query_path = '{units}'; SELECT 1",
        "PRAGMA enable_profiling; PRAGMA profiling_output = '{pool}/profile.json'; SELECT 1",
        "CALL enable_logging(storage = 'file', storage_path = '{units}')",
        "CREATE TABLE mine AS SELECT 1",
    ],
)
def test_no_statement_changes_a_file(published, query):
    def contents():
        return {path: path.read_bytes() for path in published.pool.parent.rglob("*") if path.is_file()}

    before = contents()
    places = {"units": published.file("units"), "pool": published.pool, "database": published.database}
    result = published.ecr("sql", query.format(**places))
    assert result.exit_code == 1 and "only reads" in result.output
    assert contents() == before


@pytest.mark.parametrize(
    "query",
    [
        "SELECT count(copy), 'COPY (copy x)' AS export FROM (SELECT 1 AS copy) -- (copy this)",
        "CREATE TEMP TABLE mine AS FROM months; SET VARIABLE n = 1; FROM mine LIMIT getvariable('n')",
        "PIVOT months ON status USING count(*)",
        "DESCRIBE months",
        "PRAGMA table_info('months')",
        "EXPLAIN ANALYZE FROM months",
        "FROM '{units}'",
    ],
)
def test_every_way_of_reading_stays(all_rules, query):
    result = all_rules.ecr("sql", query.format(units=all_rules.file("units")), "--format", "csv")
    assert result.exit_code == 0 and len(result.output.splitlines()) > 1


def test_the_output_replaces_no_input_file_and_no_backup(published):
    backup = published.pool.parent / "backup.csv"
    backup.write_bytes(published.database.read_bytes())
    for path in (published.file("generation"), backup):
        before = path.read_bytes()
        assert "would take the place of" in published.ecr("sql", TOTALS, "-o", path).output
        assert path.read_bytes() == before


def test_a_failed_query_leaves_the_earlier_file(all_rules, tmp_path):
    path = tmp_path / "kept.csv"
    path.write_text("kept")
    assert all_rules.ecr("sql", "SELECT component::INTEGER FROM quantities", "-o", path).exit_code == 1
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "kept"


def test_only_a_table_is_cut_short_and_it_says_so(all_rules):
    assert "Only the first 1,000 rows" in all_rules.ecr("sql", "FROM range(25000)").output
    assert len(all_rules.ecr("sql", "FROM range(25000)", "--format", "csv").output.splitlines()) == 25_001


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["SELEC 1"], 1, "syntax error"),
        (["FROM alocations"], 1, 'Did you mean "allocations"'),
        (["DELETE FROM quantities"], 1, "only reads"),
        ([" "], 2, "The query is empty"),
        (["SELECT", "*", "FROM", "months"], 2, "in quotes"),
        ([TOTALS, "--format", "parquet"], 2, "needs a file"),
        ([TOTALS, "--output", "totals.xls"], 2, ".csv, .json or .parquet"),
        ([TOTALS, "--output", "other.duckdb", "--format", "csv"], 2, "place of a database"),
    ],
)
def test_mistakes_are_explained(all_rules, arguments, status, words):
    result = all_rules.ecr("sql", *arguments)
    assert result.exit_code == status and words in result.output


def test_a_missing_database_is_not_made(stack):
    result = stack.ecr("sql", TOTALS)
    assert result.exit_code == 1 and "There is no database at" in result.output
    assert list(stack.database.parent.iterdir()) == [stack.pool]


def test_dagster_is_not_imported(all_rules):
    script = (
        "import sys; from ecr_assets.cli.main import main; main(standalone_mode=False); print(*sys.modules)"
    )
    words = subprocess.check_output(
        [sys.executable, "-c", script, "sql", "--db", all_rules.database], text=True
    )
    assert "duckdb" in words.split() and "dagster" not in words.split()


def test_money_rounds_as_statements_do():
    assert [money(usd) for usd in (1.005, -1234.5, -0.001)] == ["1.01", "-1,234.50", "0.00"]
