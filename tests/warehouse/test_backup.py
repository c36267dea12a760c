"""`ecr backup`, and what the commands say of a damaged database."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from ecr_assets.errors import UserError
from ecr_assets.warehouse.backup import back_up
from ecr_assets.warehouse.connections import writing

BLOCK_BYTES, FIRST_BLOCK = 262_144, 12_288
KILLED_WRITER = (
    "import duckdb, os, sys; con = duckdb.connect(sys.argv[1]); "
    "con.execute('CREATE TABLE mine AS SELECT 7 AS n'); os._exit(0)"
)


def test_a_backup_is_whole_and_has_what_a_killed_writer_left_in_the_log(published, tmp_path):
    subprocess.run([sys.executable, "-c", KILLED_WRITER, published.database], check=True)
    assert (tmp_path / "ecr.duckdb.wal").exists()
    backup = replace(published, database=tmp_path / "backups" / "monday.duckdb")
    backup.database.parent.mkdir()
    assert "1 month and 1 revision." in published.ecr("backup", backup.database).output
    assert list(backup.database.parent.iterdir()) == [backup.database]
    assert backup.contents() == published.contents()
    assert backup.value("FROM mine") == 7
    assert backup.ecr("verify").exit_code == 0


def test_a_backup_waits_for_a_publication_and_has_all_of_it(published, tmp_path):
    backup = replace(published, database=tmp_path / "copy.duckdb")
    with ThreadPoolExecutor(1) as background:
        with writing(published.database) as con:
            con.execute("CREATE TABLE first_half AS SELECT 1")
            copying = background.submit(back_up, published.database, backup.database)
            with pytest.raises(TimeoutError):
                copying.result(0.2)
            con.execute("CREATE TABLE second_half AS SELECT 2")
        copying.result()
    assert backup.rows("FROM first_half, second_half") == [(1, 2)]


def test_a_backup_replaces_a_file_only_when_told_to_and_never_the_database(published, tmp_path):
    earlier = tmp_path / "earlier"
    earlier.write_text("kept")
    assert "--force" in published.ecr("backup", earlier).output
    assert earlier.read_text() == "kept"
    assert "the database itself" in published.ecr("backup", published.database, "--force").output
    assert published.ecr("backup", earlier, "--force").exit_code == 0
    assert replace(published, database=earlier).value("SELECT count(*) FROM months") == 1


def spoil(site, how):
    content = bytearray(site.database.read_bytes())
    if how == "cut short":
        del content[len(content) // 3 :]
    else:  # every block but those of the catalog, so that the file still opens
        catalog = {block for (block,) in site.rows("SELECT block_id FROM pragma_metadata_info()")}
        for block, start in enumerate(range(FIRST_BLOCK, len(content), BLOCK_BYTES)):
            if block not in catalog:
                content[start + 100] ^= 0xFF
    site.database.write_bytes(content)
    return content


@pytest.mark.parametrize("how", ["cut short", "overwritten"])
def test_every_command_says_that_a_database_is_damaged_and_leaves_it(published, tmp_path, how):
    content = spoil(published, how)
    commands = [
        ["verify"],
        ["sql", "FROM allocations"],
        ["report"],
        ["status"],
        ["diff"],
        ["close", "--month", published.month],
        ["backup", tmp_path / "copy.duckdb"],
    ]
    for command in commands:
        result = published.ecr(*command)
        assert (result.exit_code, "The database is damaged" in result.output) == (1, True), command
    with pytest.raises(UserError, match="The database is damaged"):
        published.run()
    assert published.database.read_bytes() == content
    assert not list(tmp_path.glob("*copy*"))
