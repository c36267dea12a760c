"""`ecr sql`."""

import json
import subprocess
import sys
from decimal import Decimal

import duckdb
import pytest
from click.testing import CliRunner

from ecr_assets.cli.main import main
from ecr_assets.cli.output import money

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
        ([TOTALS, "--output", "totals.xlsx"], 2, ".csv, .json or .parquet"),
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
    assert [money(usd) for usd in (1.005, -1234.5, -0.001, None)] == ["1.01", "-1,234.50", "0.00", ""]
