"""A table's fingerprint, which goes by what the table says and not by how it was saved."""

import hashlib
import json

import numpy as np
import pandas as pd

from ecr_core.tables.declaration import conform
from ecr_core.tables.inputs import INPUT_TABLES


def content_hash(table_name: str, frame: pd.DataFrame) -> str:
    """A SHA-256 of the parsed content, the same whatever the order or the numbering of the rows.

    Hashes are stored with each revision, so they rest on nothing that a library's version could change.
    A column that is blank throughout is left out, so declaring a new optional column changes no hash.
    """
    table = INPUT_TABLES[table_name]
    frame = conform(table, frame)
    digest = hashlib.sha256(table_name.encode())
    columns: dict[str, np.ndarray] = {}
    for column in sorted(table.columns, key=lambda column: column.name):
        values = frame[column.name]
        if (values.isna() if column.default is None else values == column.default).all():
            continue
        if column.kind == "text":
            codes, words = pd.factorize(values, sort=True)
            digest.update(json.dumps(list(words)).encode())
            columns[column.name] = codes.astype("<i8")
        elif column.kind == "hour":
            columns[column.name] = values.to_numpy().view("int64").astype("<i8")
        else:
            numbers = values.to_numpy(dtype="float64") + 0.0  # one zero and one NaN, whatever their bits
            columns[column.name] = np.where(np.isnan(numbers), np.nan, numbers).view("int64").astype("<i8")
    order = np.lexsort(list(columns.values())) if columns else None
    for name, numbers in columns.items():
        digest.update(name.encode() + numbers[order].tobytes())
    return digest.hexdigest()
