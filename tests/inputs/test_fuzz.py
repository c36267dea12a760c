"""Whatever is done to a file, the reader gives a result or findings, and what it accepts can be costed."""

import os
import random
import shutil

import numpy as np
import pytest

from ecr_assets.inputs import MonthRefused, open_pool
from ecr_core.costing import Costing
from tests.inputs.support import CASES, Folder

ROUNDS = int(os.environ.get("ECR_FUZZ_ROUNDS", "12"))
NAMES = (
    "clock-change",
    "curves",
    "direct-allocation",
    "losses",
    "market-settlement",
    "purchases",
    "pumping-and-adjustment",
    "requested-spinning",
    "supplemental-oil",
)
WORDS = """
    - 0 -1 1 25 24:00 2* 0.5 1,234 1.234 1e308 -1e9 1e-320 99999999999999999999 nan (5) 50% $ = =A1 " {x} {}
    % #N/A Total B0 B00 axis unit mwh date HE01 dst_flag timestamp hour_start_utc interval_end from to Alder
    Cedar A P yes amount total receipt hydro base_load pumping:A 0001-01-01 9999-12-31 2024-02-30 1/2/3
    45000.5 00000000 ² 2024-11-03T01:00-05:00 0001-01-01T00:00+14:00 ٣ é \u202e
"""
CELLS = [
    *WORDS.split(),
    "",
    "a\nb",
    "9" * 5000,
    "Note: see the other file",
]


def mutate_rows(rows, rng):
    row, column = rng.randrange(len(rows)), rng.randrange(len(rows[0]))
    match rng.randrange(9):
        case 0:
            del rows[row]
        case 1:
            rows.insert(rng.randrange(len(rows)), list(rows[row]))
        case 2:
            rows[:] = [cells[:column] + cells[column + 1 :] for cells in rows]
        case 3:
            value = rng.choice(CELLS)
            rows[:] = [[*rows[0], rng.choice(CELLS)], *([*cells, value] for cells in rows[1:])]
        case 4:
            del rows[row + 1 :]
        case 5:
            rows.append([rng.choice(CELLS) for _ in range(rng.randrange(6))])
        case _ if rows[row]:
            rows[row][column % len(rows[row])] = rng.choice(CELLS)


def mutate_bytes(data, rng):
    at = rng.randrange(len(data) + 1)
    junk = rng.choice([rng.randbytes(3), b'"', b",", b";", b"\r", b"\xff\xfe", b"sep=", b""])
    return rng.choice([data[:at], data[:at] + junk + data[at + rng.randrange(4) :], junk + data])


@pytest.mark.parametrize("name", NAMES)
def test_a_result_or_findings(tmp_path, name):
    for seed in range(ROUNDS):
        rng = random.Random(f"{name} {seed}")
        pool = Folder(shutil.copytree(CASES / name / "pool", tmp_path / str(seed)))
        for table in rng.sample(sorted(open_pool(pool.path).files(pool.month)), rng.choice([1, 1, 3])):
            rows = pool.rows(table)
            for _ in range(rng.choice([1, 1, 4])):
                if rows and rows[0]:
                    mutate_rows(rows, rng)
            suffix = rng.choice([".csv", ".csv", ".txt", ".xlsx"])
            pool.write(table, rows, delimiter=rng.choice(",,;\t"), suffix=suffix)
            if rng.random() < 0.2:
                pool.write(table, mutate_bytes(pool.file(table).read_bytes(), rng), suffix=suffix)
        try:
            inputs = pool.read().inputs
        except MonthRefused as refusal:
            assert all(finding.path and finding.message and finding.remedy for finding in refusal.findings)
            assert all(line.isprintable() for line in str(refusal).splitlines())
        else:
            month = Costing(inputs, "exact")
            split = month.market_allocations.drop(columns="fuel_clause_usd")  # which is blank unless marked
            for figures in (month.reconstruction.quantities, split):
                assert np.isfinite(figures.select_dtypes("number")).all(axis=None), seed
        shutil.rmtree(pool.path)
