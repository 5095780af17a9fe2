"""Times the SQL files of several designs in Python's own SQLite, beside the floor, and checks their answers.

The floor is a database of nothing but the finished answers, a table for each query, keyed by its parameters. No design
can be much faster.
"""

import json
import math
import re
import sqlite3
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from command import advise

ROUNDS = 9
# In each round, a query is repeated for at least this many seconds.
LEAST_RUN_TIME = 0.02
QUOTED_OR_COMMENT = re.compile(r"""('[^']*'|"[^"]*")|\s*(?:--[^\n]*|/\*.*?\*/)""", re.DOTALL)
PARAMETER_COMMENT = re.compile(r"^-- Parameter :(\S+) is [$:](\S+);", re.MULTILINE)

Binding = dict[str, Any]
# A row of cells for each result. An element is one cell, its XML text.
Answer = list[tuple[Any, ...]]


@dataclass
class Query:
    name: str
    weight: float
    # The n-th takes the n-th typical value of each parameter. Shorter lists wrap around.
    bindings: list[Binding]
    has_columns: bool
    is_ordered: bool

    @property
    def has_parameters(self) -> bool:
        return bool(self.bindings[0])


@dataclass
class Statement:
    """A query's SQL on one database, with its arguments for each of the query's bindings."""

    connection: sqlite3.Connection
    sql: str
    arguments: list[Binding]

    def run(self) -> list[Answer]:
        return [self.connection.execute(self.sql, arguments).fetchall() for arguments in self.arguments]

    def seconds(self) -> float:
        started, runs = time.perf_counter(), 0
        while (spent := time.perf_counter() - started) < LEAST_RUN_TIME or not runs:
            for arguments in self.arguments:
                self.connection.execute(self.sql, arguments).fetchall()
            runs += len(self.arguments)
        return spent / runs


class Design:
    """An output folder of `advise`, loaded with the workload's documents."""

    def __init__(self, binary: str, folder: Path) -> None:
        self.binary, self.folder, self.database = binary, folder, folder.with_suffix(".db")
        advise(binary, "load", "--design", folder, "--db", self.database)
        self.connection = sqlite3.connect(self.database)

    def queries(self) -> list[Query]:
        found = []
        for query in json.loads((self.folder / "design.json").read_bytes())["queries"]:
            typical = {parameter["name"]: parameter["typical"] for parameter in query["parameters"]}
            count = max(map(len, typical.values()), default=1)
            bindings = [{name: values[n % len(values)] for name, values in typical.items()} for n in range(count)]
            found.append(Query(query["name"], query["weight"], bindings, bool(query["columns"]), query["ordered"]))
        return found

    def answer(self, query: Query, binding: Binding) -> Answer:
        parameters = [f"--param={name}={value}" for name, value in binding.items()]
        words = ["query", "--db", self.database, "--format", "json", "--name", query.name, *parameters]
        results = json.loads(advise(self.binary, *words))
        results = results if isinstance(results, list) else [results]
        return [tuple(result.values()) if isinstance(result, dict) else (result,) for result in results]

    def statement(self, query: Query) -> Statement:
        sql = (self.folder / "queries" / f"{query.name}.sql").read_text(encoding="utf-8")
        if not without_comments(sql):
            sys.exit(f"The query {query.name} has no plain SQL to time.")
        names = PARAMETER_COMMENT.findall(sql)
        arguments = [{in_sql: binding[name] for in_sql, name in names} for binding in query.bindings]
        return Statement(self.connection, sql, arguments)


def without_comments(sql: str) -> str:
    return QUOTED_OR_COMMENT.sub(lambda found: found[1] or "", sql).strip()


def canonical(cell: Any) -> str | None:
    """The canonical form of a cell that is an element, since prefixes and the order of attributes may differ."""
    try:
        return ElementTree.canonicalize(cell, with_comments=True, rewrite_prefixes=True) if isinstance(cell, str) else None
    except ElementTree.ParseError:
        return None


def gives_elements(query: Query, answers: Sequence[Answer]) -> bool:
    return not query.has_columns and any(canonical(row[0]) for answer in answers for row in answer)


def is_same_cell(a: Any, b: Any) -> bool:
    """A typed column gives 7 or 1 where the document has "7" or "true", and a sum depends on the order of its rows."""
    if a == b or a is None or b is None:
        return bool(a == b)
    if isinstance(a, str) and isinstance(b, str):
        return canonical(a) is not None and canonical(a) == canonical(b)
    try:
        return math.isclose(*(float({"true": 1, "false": 0}.get(cell, cell)) for cell in (a, b)))
    except ValueError:
        return False


def is_same_answer(a: Answer, b: Answer) -> bool:
    return len(a) == len(b) and all(len(x) == len(y) and all(map(is_same_cell, x, y)) for x, y in zip(a, b))


def agreed_answers(query: Query, designs: Sequence[Design]) -> list[Answer]:
    """The answer for each binding. `advise query` must give it on every design, and so must each SQL file whose rows
    are the answer itself."""
    first, *others = [[design.answer(query, binding) for binding in query.bindings] for design in designs]
    if not gives_elements(query, first):
        others += [design.statement(query).run() for design in designs]
    for other in others:
        for binding, expected, found in zip(query.bindings, first, other):
            if not query.is_ordered:
                expected, found = sorted(expected, key=sort_key), sorted(found, key=sort_key)
            if not is_same_answer(expected, found):
                sys.exit(f"The designs disagree on the query {query.name}, with the parameters {binding}.")
    return first


def sort_key(row: tuple[Any, ...]) -> list[str]:
    def spelling(cell: Any) -> str:
        try:
            return f"{float({'true': 1, 'false': 0}.get(cell, cell)):.6e}"
        except (TypeError, ValueError):
            return canonical(cell) or str(cell)

    return [spelling(cell) for cell in row]


def floor(connection: sqlite3.Connection, table: str, query: Query, answers: Sequence[Answer]) -> Statement:
    """Stores the answers in a new table, and gives the statement that reads one."""
    keys = [f"key{number}" for number in range(len(query.bindings[0]))]
    width = max((len(row) for answer in answers for row in answer), default=1)
    cells, primary_key = ", ".join(f"cell{number}" for number in range(width)), ", ".join([*keys, "position"])
    connection.execute(f"CREATE TABLE {table} ({primary_key}, {cells}, PRIMARY KEY ({primary_key})) WITHOUT ROWID")
    insert = f"INSERT OR IGNORE INTO {table} VALUES ({', '.join('?' * (len(keys) + 1 + width))})"
    for binding, answer in zip(query.bindings, answers):
        connection.executemany(insert, ([*binding.values(), position, *row] for position, row in enumerate(answer)))
    connection.commit()
    conditions = " AND ".join(f"{key} = :{key}" for key in keys)
    arguments = [dict(zip(keys, binding.values())) for binding in query.bindings]
    return Statement(connection, f"SELECT {cells} FROM {table} WHERE {conditions} ORDER BY position", arguments)


def race(heats: Sequence[Sequence[Statement]]) -> list[list[float]]:
    """The seconds for one run of each statement, in its best round. Rivals take turns, so that a change in the
    machine's speed meets them all."""
    best = [[math.inf] * len(heat) for heat in heats]
    for _ in range(ROUNDS):
        for heat, times in zip(heats, best):
            times[:] = [min(known, statement.seconds()) for known, statement in zip(times, heat)]
    return best
