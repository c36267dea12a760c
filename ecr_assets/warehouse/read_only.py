"""Running a user's SQL so that it changes no database and no file.

A read-only connection protects only its own database. It would still copy rows over a file, or attach the
same database again for writing.
"""

import re
from itertools import pairwise

import duckdb
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from ecr_assets.errors import UserError

ONLY_READS = (
    "`ecr sql` only reads. Save a result with --output, and add your own tables and views with a DuckDB "
    "client."
)
# MULTI is a PIVOT. The connection lets CREATE make only temporary things, and SET change no setting.
_HARMLESS = {"SELECT", "MULTI", "CREATE", "SET", "PRAGMA", "CALL", "TRANSACTION", "EXPLAIN"}
# A COPY can sit inside a query, and these functions run SQL that they are given as text.
_RUNS_MORE_SQL = re.compile(r"\( copy (?![),])|\b(query|json_execute_serialized_sql|import_database) \(")
_EXPLAIN = re.compile(r"explain (analy[sz]e )?(\( (analy[sz]e|format)[^)]*\) )?")


def run_read_only(con: DuckDBPyConnection, sql: str) -> DuckDBPyRelation | None:
    """The result of the last statement. Nothing is run unless every statement only reads."""
    con.execute("SET autoinstall_known_extensions = false; SET lock_configuration = true")
    for statement in con.extract_statements(sql):
        words = _words(statement.query)
        if explain := _EXPLAIN.match(words):
            is_harmless = re.match(r"(select|from|with|values|\() ", words[explain.end() :]) is not None
        else:
            is_harmless = statement.type.name in _HARMLESS and "persistent secret" not in words
        if not is_harmless or _RUNS_MORE_SQL.search(words):
            raise UserError(f"This SQL was not run: {statement.query.strip()}\n{ONLY_READS}")
    return con.sql(sql)


def _words(sql: str) -> str:
    """The statement's words and signs with a space after each, and without its comments and strings."""
    text, tokens = sql.encode(), duckdb.tokenize(sql)  # which counts in bytes
    words = []
    for (start, kind), (end, _) in pairwise([*tokens, (len(text), duckdb.token_type.comment)]):
        token = re.split(r"--|/\*", text[start:end].decode(errors="replace"))[0]
        if kind == duckdb.token_type.string_const:
            words.append("'")
        elif kind != duckdb.token_type.comment:
            words += re.findall(r"\w+|[^\w\s\"]", token.lower())
    return " ".join([*words, ""])
