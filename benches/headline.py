#!/usr/bin/env python3
"""The headline benchmark: the advice against its floor and against hybrid+indexes, as a Markdown table.

    cargo build --release && benches/headline.py

Only queries with parameters are timed, because the whole answer of a query without any may be stored. The baseline
has no materialised view of any kind, so the advice is measured twice: as it is, and with `--no-stored-answers`. Every ratio is between two figures of the same run. The corpora are laid out by corpora.py,
on the first run. The exit status is 1 if the designs disagree on an answer.
"""

import argparse
import os
import sqlite3
import statistics
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from command import advise, compare, print_headings, print_row
from corpora import CORPORA, lay_out
from race import Design, agreed_answers, floor, gives_elements, race, without_comments

BASELINE = "hybrid+indexes"
NO_VIEWS = "--no-stored-answers"
RATIO = "{:.2f}×"
REPOSITORY = Path(__file__).resolve().parent.parent


@dataclass
class Times:
    """Seconds for one run of a query, or their weighted mean over a workload."""

    advice: float
    baseline: float
    floor: float
    without_views: float = 0
    advice_on_postgres: float = 0
    baseline_on_postgres: float = 0
    # These two are from a second comparison on the server.
    without_views_on_postgres: float = 0
    second_baseline_on_postgres: float = 0


@dataclass
class Advising:
    """The seconds that one advice took."""

    wall: float
    cpu: float


@dataclass
class Result:
    """The figures of a workload, or of one query."""

    name: str
    weight: float = 1
    # None if there is no query with parameters.
    times: Times | None = None
    # Without comments. None for whole elements.
    statement_bytes: int | None = None
    database_bytes: int = 0
    baseline_bytes: int = 0
    advising: Advising | None = None
    other_advising: Advising | None = None
    queries: list["Result"] = field(default_factory=list)


Figure = Callable[[Result], float | None]


@dataclass
class Column:
    heading: str
    figure: Figure
    format: str = RATIO

    def cell(self, figure: float | None) -> str:
        return "" if figure is None else self.format.format(figure)

    def mean(self, results: Sequence[Result]) -> str:
        """Only ratios have a geometric mean."""
        figures = [figure for result in results if (figure := self.figure(result)) is not None]
        return self.cell(statistics.geometric_mean(figures)) if figures and self.format == RATIO else ""


def timed_advice(binary: str, workload: Path, folder: Path) -> Advising:
    before, started = os.times(), time.perf_counter()
    advise(binary, "--workload", workload, "--out", folder, "--db", folder.with_suffix(".db"))
    wall, after = time.perf_counter() - started, os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return Advising(wall, max(cpu, 0.01))


def weighted_mean(queries: Sequence[Result]) -> Times | None:
    timed = [(query.weight, query.times) for query in queries if query.times]
    if not timed:
        return None
    total = sum(weight for weight, _ in timed)
    return Times(**{name: sum(w * getattr(times, name) for w, times in timed) / total for name in vars(timed[0][1])})


def measure_queries(advice: Design, baseline: Design, without_views: Design, scratch: Path) -> list[Result]:
    results, timed, heats = [], [], []
    with closing(sqlite3.connect(scratch / "floor.db")) as finished:
        for number, query in enumerate(advice.queries()):
            answers, statement = agreed_answers(query, [advice, baseline, without_views]), advice.statement(query)
            length = None if gives_elements(query, answers) else len(without_comments(statement.sql).encode())
            results.append(Result(query.name, query.weight, statement_bytes=length))
            if query.has_parameters:
                timed.append(results[-1])
                least = floor(finished, f"answer{number}", query, answers)
                heats.append([statement, baseline.statement(query), least, without_views.statement(query)])
        for result, seconds in zip(timed, race(heats)):
            result.times = Times(*seconds)
    return results


def measure_on_postgres(binary: str, workload: Path, url: str, queries: Sequence[Result]) -> None:
    """`advise compare` checks the answers itself."""
    comparisons = [
        compare(binary, workload, f"it-gp,{BASELINE}", "--db", url, *options)["designs"] for options in [[], [NO_VIEWS]]
    ]
    designs = [design["queries"] for comparison in comparisons for design in comparison]
    for query, *measured in zip(queries, *designs, strict=True):
        if times := query.times:
            seconds = [each["measured_ns"] / 1e9 for each in measured]
            times.advice_on_postgres, times.baseline_on_postgres = seconds[:2]
            times.without_views_on_postgres, times.second_baseline_on_postgres = seconds[2:]


def measure(workload: Path, arguments: argparse.Namespace) -> Result:
    binary, result = arguments.bin, Result(workload.stem)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        result.advising = timed_advice(binary, workload, scratch / "advice")
        if arguments.against:
            result.other_advising = timed_advice(arguments.against, workload, scratch / "other")
        for design, *options in [["baseline", "--strategy", BASELINE], ["plain", NO_VIEWS]]:
            advise(binary, "--workload", workload, "--out", scratch / design, "--db", scratch / f"{design}.db", *options)
        advice, baseline, plain = (Design(binary, scratch / design) for design in ["advice", "baseline", "plain"])
        with closing(advice.connection), closing(baseline.connection), closing(plain.connection):
            result.queries = measure_queries(advice, baseline, plain, scratch)
        result.database_bytes, result.baseline_bytes = advice.database.stat().st_size, baseline.database.stat().st_size
    if arguments.postgres and any(query.times for query in result.queries):
        measure_on_postgres(binary, workload, arguments.postgres, result.queries)
    result.times = weighted_mean(result.queries)
    result.statement_bytes = max((query.statement_bytes or 0 for query in result.queries), default=0) or None
    return result


def of_times(figure: Callable[[Times], float]) -> Figure:
    return lambda result: figure(result.times) if result.times else None


def of_advising(figure: Callable[[Advising, Advising], float]) -> Figure:
    """The figure is given this binary's times, and those of the other binary or else the same again."""
    return lambda result: figure(result.advising, result.other_advising or result.advising) if result.advising else None


def query_columns(has_postgres: bool) -> list[Column]:
    on_postgres = [
        Column("On PostgreSQL", of_times(lambda times: times.baseline_on_postgres / times.advice_on_postgres)),
        Column("No views", of_times(lambda times: times.second_baseline_on_postgres / times.without_views_on_postgres)),
    ]
    return [
        Column("Time", of_times(lambda times: times.advice * 1e3), "{:.3f} ms"),
        Column("Over the floor", of_times(lambda times: times.advice / times.floor)),
        Column("No views", of_times(lambda times: times.without_views / times.floor)),
        Column("Faster than the baseline", of_times(lambda times: times.baseline / times.advice)),
        Column("No views", of_times(lambda times: times.baseline / times.without_views)),
        *(on_postgres if has_postgres else []),
        Column("Longest SQL", lambda result: result.statement_bytes and result.statement_bytes / 1e3, "{:.1f} kB"),
    ]


def design_columns(has_other: bool) -> list[Column]:
    against = [
        Column("Faster than the other build", of_advising(lambda own, other: other.wall / own.wall)),
        Column("By CPU time", of_advising(lambda own, other: other.cpu / own.cpu)),
    ]
    return [
        Column("Database", lambda result: result.database_bytes / 1e6, "{:.1f} MB"),
        Column("Over the baseline's", lambda result: result.database_bytes / result.baseline_bytes),
        Column("Advising", of_advising(lambda own, _: own.wall), "{:.1f} s"),
        *(against if has_other else []),
    ]


def main() -> None:
    names = [corpus.name for corpus in CORPORA]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("workloads", nargs="*", type=Path, help="further workloads")
    parser.add_argument("--bin", default=str(REPOSITORY / "target/release/advise"))
    parser.add_argument("--corpora", default=",".join(names), metavar="A,B,...", help="or none (default: %(default)s)")
    parser.add_argument("--folder", type=Path, default=REPOSITORY / "target/corpora", help="where the corpora are kept")
    parser.add_argument("--postgres", metavar="URL", help="compare with the baseline on this server too")
    parser.add_argument("--against", metavar="BINARY", help="compare the time to advise with another build's")
    parser.add_argument("--queries", action="store_true", help="add a table of each query's own figures")
    arguments = parser.parse_args()
    wanted = [] if arguments.corpora == "none" else arguments.corpora.split(",")
    if unknown := set(wanted) - set(names):
        parser.error(f"there is no corpus {min(unknown)!r}; choose from {', '.join(names)}, or none")
    advise(arguments.bin, "--version")
    workloads = (lay_out(arguments.folder, wanted) if wanted else []) + arguments.workloads

    of_queries = query_columns(bool(arguments.postgres))
    columns, results = of_queries + design_columns(bool(arguments.against)), []
    print_headings(["Workload", *(column.heading for column in columns)])
    for workload in workloads:
        results.append(measure(workload, arguments))
        print_row([workload.stem, *(column.cell(column.figure(results[-1])) for column in columns)])
    print_row(["Geometric mean", *(column.mean(results) for column in columns)])
    if arguments.queries:
        print_headings(["Query", "Weight", *(column.heading for column in of_queries)])
        for result in results:
            for query in result.queries:
                cells = (column.cell(column.figure(query)) for column in of_queries)
                print_row([f"{result.name}: {query.name}", f"{query.weight:g}", *cells])


if __name__ == "__main__":
    main()
