"""Writes the database of this release's format: `python -m tests.warehouse.released.make`."""

import lzma
import tempfile
from pathlib import Path

from ecr_assets.warehouse.schema import FORMAT_VERSION
from tests.warehouse.support import STACK_ACTUAL, stack_site

with tempfile.TemporaryDirectory() as folder:
    site = stack_site(Path(folder))
    site.run()
    site.says("close")
    site.file("fuel_actual").write_text(STACK_ACTUAL)
    site.run()
    site.change("CREATE TABLE notes AS SELECT 'checked' AS note")
    target = Path(__file__).with_name(f"format-{FORMAT_VERSION}.duckdb.xz")
    target.write_bytes(lzma.compress(site.database.read_bytes()))
