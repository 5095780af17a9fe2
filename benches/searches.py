#!/usr/bin/env python3
"""The searches and their estimates, each figure from one run of `advise compare`.

Pruning: IT-GP against IT-GR and IT-BT, in search time and estimated cost. IT-BT takes part where the schema is small
enough for it, so some small workloads are generated too. Those have too few moves to prune, so only their costs are
held to the targets.
Estimates: against the measured time of each query on each of several designs, and against their measured sizes.

The exit status is 1 if a target is missed.
"""

import argparse
import bisect
import json
import random
import statistics
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from command import compare, print_headings, print_row

LEAST_TIME_SAVED = 0.80
MOST_OVER_GREEDY = 0.05
MOST_OVER_EXHAUSTIVE = 0.02
LEAST_CORRELATION = 0.9
MOST_SIZE_ERROR = 0.25
NEAR_FACTOR = 2.5
LEAST_NEAR = 0.9
DESIGNS = "it-gp,hybrid+indexes,hybrid,shared"
RECORDS = 3000
ALL = Path("all")

# A figure, and whether it meets its target.
Cell = tuple[str, bool]


@dataclass
class Small:
    name: str
    root: str
    record: Callable[[int, random.Random], str]
    queries: list[dict[str, Any]]
    settings: dict[str, Any]


def words(draw: random.Random, count: int) -> str:
    return " ".join(f"w{draw.randrange(2000)}" for _ in range(count))


def repeated(name: str, count: int, value: Callable[[], object]) -> str:
    return "".join(f"<{name}>{value()}</{name}>" for _ in range(count))


SMALL = [
    Small(
        "repetition",
        "shelf",
        lambda n, draw: f"<book id='b{n}'><title>{words(draw, 5)}</title>"
        + repeated("subject", draw.choice([1, 1, 2, 3]), lambda: f"s{draw.randrange(300)}")
        + "</book>",
        [
            {"xpath": "//book[@id = $id]", "params": {"id": ["b7"]}, "columns": {"t": "title", "s": "subject[1]"}, "weight": 20},
            {"xpath": "//book[subject = $s]/title", "params": {"s": ["s7"]}, "weight": 2},
        ],
        {},
    ),
    Small(
        "keyed",
        "map",
        lambda n, draw: f"<way id='{n}'>"
        + "".join(f"<tag k='k{k}' v='v{draw.randrange(500)}'/>" for k in draw.sample(range(6), 4))
        + "</way>",
        [
            {"xpath": "//way[@id = $id]", "params": {"id": [7]}, "weight": 10},
            {"xpath": "//way[tag[@k = 'k1']/@v = $v]", "params": {"v": ["v7"]}, "columns": {"id": "@id"}},
        ],
        {},
    ),
    Small(
        "union",
        "stock",
        lambda n, draw: f"<kind{n % 3} key='k{n}'>{draw.randrange(1000)}</kind{n % 3}>",
        [
            {"xpath": "/stock/*[@key = $key]/text()", "params": {"key": ["k17"]}, "weight": 50},
            {"xpath": "/stock/kind1[. = $price]/@key", "params": {"price": [7]}, "weight": 5},
        ],
        {},
    ),
    Small(
        "cramped",
        "posts",
        lambda n, draw: f"<post n='{n}'><body>{words(draw, 25)}</body><score>{draw.randrange(100)}</score>"
        + ("<closed>yes</closed>" if n % 10 else "")
        + "</post>",
        [
            {"xpath": "count(//post[not(closed)][score > $least])", "params": {"least": [50]}},
            {"xpath": "//post[@n = $n]/body/text()", "params": {"n": [7]}, "weight": 10},
        ],
        {"scale": 100, "space_limit": "58 MB"},
    ),
    Small(
        "written",
        "log",
        lambda n, draw: f"<event at='{n}'><host>h{draw.randrange(200)}</host>"
        + repeated("code", draw.choice([1, 1, 1, 2]), lambda: draw.randrange(900))
        + "</event>",
        [
            {"xpath": "//event[host = $host]", "params": {"host": ["h7"]}, "columns": {"at": "@at", "code": "code[1]"}},
            {"xpath": "count(//event[code = $code])", "params": {"code": [7]}},
        ],
        {"scale": 10, "writes": [{"insert": "/log/event", "weight": 20}]},
    ),
]


def write_small(folder: Path, seed: int) -> list[Path]:
    files = []
    for small in SMALL:
        draw = random.Random(seed)
        records = "".join(small.record(n, draw) for n in range(RECORDS))
        (folder / f"{small.name}.xml").write_text(f"<{small.root}>{records}</{small.root}>")
        queries = [{"name": f"q{number}", **query} for number, query in enumerate(small.queries, 1)]
        files.append(folder / f"{small.name}.yaml")
        files[-1].write_text(json.dumps({"documents": [f"{small.name}.xml"], "queries": queries, **small.settings}))
    return files


def note(search: dict[str, Any]) -> str:
    return ", cut short" if search["cut_short"] else ""


def pruning(comparison: dict[str, Any], is_timed: bool) -> list[Cell]:
    found = {design["name"]: design["search"] for design in comparison["designs"]}
    pruned, greedy, exhaustive = found["it-gp"], found["it-gr"], found.get("it-bt")
    saved = 1 - pruned["time_ns"] / greedy["time_ns"]
    over = pruned["estimated_ns"] / greedy["estimated_ns"] - 1
    cells = [(f"{own['time_ns'] / 1e9:.2f} s{note(own)}", True) for own in (pruned, greedy)]
    cells += [(f"{saved:.1%}", saved >= LEAST_TIME_SAVED or not is_timed), (f"{over:+.1%}", over <= MOST_OVER_GREEDY)]
    if not exhaustive:
        return [*cells, ("too large", True)]
    over = pruned["estimated_ns"] / exhaustive["estimated_ns"] - 1
    return [*cells, (f"{over:+.1%} ({exhaustive['candidates']:,}{note(exhaustive)})", over <= MOST_OVER_EXHAUSTIVE)]


def estimates(comparison: dict[str, Any]) -> list[Cell]:
    designs, correlation = comparison["designs"], comparison["rank_correlation"]
    ratios = [query["estimated_ns"] / query["measured_ns"] for design in designs for query in design["queries"]]
    errors = [(design["estimated_bytes"] / design["measured_bytes"] - 1, design["name"]) for design in designs]
    error, worst = max(errors, key=lambda pair: abs(pair[0]))
    near = statistics.mean(max(ratio, 1 / ratio) <= NEAR_FACTOR for ratio in ratios)
    return [
        (str(len(ratios)), True),
        ("none", False) if correlation is None else (f"{correlation:.2f}", correlation >= LEAST_CORRELATION),
        (f"{statistics.median(max(ratio, 1 / ratio) for ratio in ratios):.1f}x", True),
        (f"{near:.0%}", near >= LEAST_NEAR),
        (f"{error:+.0%} ({worst})", abs(error) <= MOST_SIZE_ERROR),
    ]


def table(headings: list[str], workloads: list[Path], row: Callable[[Path], list[Cell]]) -> bool:
    """Prints each row when it is ready. True if every target is met."""
    print_headings(headings)
    are_met = True
    for workload in workloads:
        cells = row(workload)
        texts = [text if is_met else f"{text} MISSED" for text, is_met in cells]
        print_row([workload.stem, *texts])
        are_met &= all(is_met for _, is_met in cells)
    return are_met


def judge_estimates(engine: str, workloads: list[Path], measure: Callable[[Path], dict[str, Any]]) -> bool:
    """A row for each workload, and one for all their pairs together."""
    designs: list[dict[str, Any]] = []

    def row(workload: Path) -> list[Cell]:
        if workload == ALL:
            return estimates({"designs": designs, "rank_correlation": rank_correlation(designs)})
        comparison = measure(workload)
        designs.extend(comparison["designs"])
        return estimates(comparison)

    headings = [f"Estimates on {engine}", "Pairs", "Rank correlation", "Median error", f"Within {NEAR_FACTOR}x", "Worst error in size"]
    return table(headings, [*workloads, ALL], row)


def rank_correlation(designs: list[dict[str, Any]]) -> float:
    def ranks(member: str) -> list[float]:
        figures = [query[member] for design in designs for query in design["queries"]]
        ordered = sorted(figures)
        return [bisect.bisect_left(ordered, figure) + bisect.bisect_right(ordered, figure) for figure in figures]

    return statistics.correlation(ranks("estimated_ns"), ranks("measured_ns"))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("workloads", nargs="*", type=Path)
    parser.add_argument("--bin", default="target/release/advise")
    parser.add_argument("--only", choices=["pruning", "estimates"])
    parser.add_argument("--postgres", metavar="URL", help="judge the estimates on this server too")
    parser.add_argument("--designs", default=DESIGNS, metavar="A,B,...", help="for the estimates (default: %(default)s)")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each search (default: %(default)s)")
    parser.add_argument("--seed", type=int, default=1, help="for the generated documents")
    parser.add_argument("--no-small", action="store_true", help="leave out the generated workloads")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="write those into this folder, and leave them")
    arguments = parser.parse_args()
    binary, are_met, limit = arguments.bin, True, ["--time-limit", str(arguments.time_limit)]
    with tempfile.TemporaryDirectory() as scratch:
        small = [] if arguments.no_small else write_small(arguments.keep or Path(scratch), arguments.seed)
        if arguments.only != "estimates":
            are_met &= table(
                ["Pruning", "IT-GP", "IT-GR", "Time saved", "Cost over IT-GR", "Cost over IT-BT (mappings)"],
                [*small, *arguments.workloads],
                lambda workload: pruning(compare(binary, workload, "it-gp,it-gr,it-bt", *limit), workload not in small),
            )
        engines = {"SQLite": [], **({"PostgreSQL": ["--db", arguments.postgres]} if arguments.postgres else {})}
        for engine, options in engines.items() if arguments.only != "pruning" else []:
            are_met &= judge_estimates(
                engine, arguments.workloads or small, lambda workload: compare(binary, workload, arguments.designs, *options)
            )
    return 0 if are_met else 1


if __name__ == "__main__":
    sys.exit(main())
