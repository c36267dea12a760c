"""`ecr init` writes a pool that runs as it is, in either format."""

import openpyxl
import pytest
from click.testing import CliRunner

from ecr_assets.cli.main import main
from ecr_assets.inputs import open_pool
from ecr_core import cost_month
from ecr_core.tables.inputs import INPUT_TABLES
from tests.inputs.support import Folder
from tests.publishing import publish_month

FORMATS = ("csv", "xlsx")


def init(folder, *options):
    return CliRunner().invoke(main, ["init", str(folder), *options], catch_exceptions=False)


@pytest.fixture(scope="module")
def starters(tmp_path_factory):
    folder = tmp_path_factory.mktemp("starters")
    for file_format in FORMATS:
        assert init(folder / file_format, "--format", file_format).exit_code == 0
    return {file_format: Folder(folder / file_format) for file_format in FORMATS}


@pytest.mark.parametrize("file_format", FORMATS)
def test_it_has_every_table_and_runs_with_no_finding(starters, tmp_path, file_format):
    pool = starters[file_format]
    files = pool.read().files
    assert set(files) == set(INPUT_TABLES)
    assert all(file.path.endswith(file_format) and not file.ignored_columns for file in files.values())
    publication = publish_month(tmp_path / "ecr.duckdb", open_pool(pool.path), "2025-07")
    assert (publication.status, publication.warnings, publication.errors) == ("adjusted", 0, 0)


def test_the_formats_hold_the_same_pool(starters):
    assert starters["csv"].hashes() == starters["xlsx"].hashes()


def test_a_peak_hour_costs_what_a_pencil_gives(starters):
    """A takes Cedar from 100 to 50 MW: 537.5 MMBtu at $2.50. B takes Birch from 400 to 300: 1,075 at $2."""
    ledger = cost_month(starters["csv"].read().inputs).allocations
    hour = ledger[ledger["hour_start_utc"] == "2025-07-01 17:00"]
    costs = hour.groupby("transaction_id")["total_usd"].sum().to_dict()
    assert costs == pytest.approx({"A": 1343.75, "B": 2150.00})


def test_each_column_of_a_workbook_has_a_note(starters):
    paths = list(starters["xlsx"].path.rglob("*.xlsx"))
    assert len(paths) == len(INPUT_TABLES)
    for path in paths:
        assert all(cell.comment.text for cell in openpyxl.load_workbook(path).active[1])


def test_a_folder_with_files_is_left_alone(tmp_path):
    (tmp_path / "units.csv").write_text("mine")
    assert init(tmp_path).exit_code == 1
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
