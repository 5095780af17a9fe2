#!/usr/bin/env python3
"""Times advice on MAME's software lists against `xmllint --stream`, and on ten times that input.

It lays out 1.2 GB in a temporary folder. Each figure is the best of several rounds, which take the commands in turn.
`advise profile` makes the same pass over the documents, so what advice takes beyond it is the search and the report.
The exit status is 1 if a target is missed.
"""

from __future__ import annotations

import argparse
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

from timing import Cost, least, run

FACTOR = 10
DTD = "softwarelist.dtd"

MOST_TIMES_XMLLINT = 6
MOST_MEGABYTES = 300
MOST_TIME_GROWTH = 12
MOST_MEMORY_GROWTH = 1.5


def prepare(corpus: Path, folder: Path) -> Path:
    (folder / "hash").mkdir(parents=True)
    shutil.copy(corpus / "hash" / DTD, folder / "hash")
    return Path(shutil.copy(corpus / "mame.yaml", folder))


def many_files(corpus: Path, folder: Path, copies: int) -> Path:
    workload = prepare(corpus, folder)
    for source in (corpus / "hash").glob("*.xml"):
        first = shutil.copy(source, folder / "hash")
        for copy in range(1, copies):
            os.link(first, folder / "hash" / f"{copy}-{source.name}")
    return workload


def one_file(corpus: Path, folder: Path, copies: int) -> Path:
    workload = prepare(corpus, folder)
    with (folder / "hash" / "all.xml").open("wb") as out:
        out.write(f'<!DOCTYPE softwarelist SYSTEM "{DTD}">\n<softwarelist name="nes">'.encode())
        for source in sorted((corpus / "hash").glob("*.xml")) * copies:
            text = source.read_bytes()
            root = re.search(rb"<softwarelist\s[^>]*>", text)
            assert root, source
            out.write(text[root.end() : text.rindex(b"</softwarelist>")])
        out.write(b"</softwarelist>\n")
    return workload


def commands(binary: str, workload: Path, larger: Path, out: Path) -> dict[str, list[str]]:
    return {
        "xmllint": ["xmllint", "--stream", "--noout", *map(str, sorted(workload.parent.glob("hash/*.xml")))],
        "profile": [binary, "-q", "profile", "--workload", str(workload)],
        "advice": [binary, "-q", "--workload", str(workload), "--out", str(out)],
        "larger": [binary, "-q", "--workload", str(larger), "--out", str(out)],
    }


def report(shape: str, best: dict[str, Cost]) -> bool:
    """Prints the figures, and tells whether all targets are met."""
    xmllint, advice, larger = best["xmllint"], best["advice"], best["larger"]
    print(f"{shape:32}{'wall s':>8}{'CPU s':>8}{'MB':>8}")
    labels = {"larger": f"advice on {FACTOR} times the input"}
    for name, cost in best.items():
        print(f"  {labels.get(name, name):30}{cost.wall:8.2f}{cost.cpu:8.2f}{cost.megabytes:8.1f}")
    targets = [
        ("wall time against xmllint", advice.wall / xmllint.wall, MOST_TIMES_XMLLINT),
        ("CPU time against xmllint", advice.cpu / xmllint.cpu, MOST_TIMES_XMLLINT),
        ("MB", advice.megabytes, MOST_MEGABYTES),
        ("growth of wall time", larger.wall / advice.wall, MOST_TIME_GROWTH),
        ("growth of CPU time", larger.cpu / advice.cpu, MOST_TIME_GROWTH),
        ("growth of memory", larger.megabytes / advice.megabytes, MOST_MEMORY_GROWTH),
    ]
    for label, figure, most in targets:
        print(f"  {label:30}{figure:8.2f}   at most {most}: {'met' if figure <= most else 'MISSED'}")
    print(f"  {'CPU time beyond the profile':30}{1 - best['profile'].cpu / advice.cpu:8.0%}", flush=True)
    return all(figure <= most for _, figure, most in targets)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="the folder with mame.yaml and hash/")
    parser.add_argument("--bin", default="target/release/advise")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    is_met = True
    for shape, lay_out in [("As many files", many_files), ("As one file", one_file)]:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            workload, larger = (lay_out(options.corpus, folder / str(copies), copies) for copies in (1, FACTOR))
            each = commands(options.bin, workload, larger, folder / "out")
            rounds = [{label: run(*own) for label, own in each.items()} for _ in range(options.rounds)]
        is_met &= report(shape, {label: least(own[label] for own in rounds) for label in each})
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
