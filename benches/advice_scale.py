#!/usr/bin/env python3
"""Times advice on MAME's software lists against `xmllint --stream`, and on ten times that input.

It lays out 1.2 GB in a temporary folder. Each figure is the best of several rounds, which take the commands in turn.
"""

from __future__ import annotations

import argparse
import os
import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

FACTOR = 10
DTD = "softwarelist.dtd"


class Run(NamedTuple):
    wall: float
    cpu: float
    megabytes: float


def measure(command: list[str], folder: Path) -> Run:
    """A child's peak memory would start from this script's own, so GNU time stands between."""
    record, started = folder / "time.txt", time.perf_counter()
    subprocess.run(["/usr/bin/time", "-f", "%U %S %M", "-o", str(record), *command], check=True)
    wall = time.perf_counter() - started
    user, system, kibibytes = map(float, record.read_text().split())
    return Run(wall, user + system, kibibytes * 1024 / 1e6)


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="the folder with mame.yaml and hash/")
    parser.add_argument("--bin", default="target/release/advise")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        commands = {"xmllint": ["xmllint", "--stream", "--noout", *map(str, (options.corpus / "hash").glob("*.xml"))]}
        against = {"xmllint": "xmllint"}
        for shape, lay_out in [("many files", many_files), ("one file", one_file)]:
            for label, copies, other in [(shape, 1, "xmllint"), (f"{shape} x{FACTOR}", FACTOR, shape)]:
                workload = lay_out(options.corpus, folder / label, copies)
                commands[label] = [options.bin, "-q", "--workload", str(workload), "--out", str(folder / "out")]
                against[label] = other
        rounds = [{label: measure(own, folder) for label, own in commands.items()} for _ in range(options.rounds)]
    best = {label: Run(*map(min, zip(*(each[label] for each in rounds)))) for label in commands}
    print(f"{'':16}{'wall s':>8}{'CPU s':>8}{'MB':>8}   wall, CPU and memory against")
    for label, run in best.items():
        ratios = ", ".join(f"{own / other:.2f}x" for own, other in zip(run, best[against[label]]))
        print(f"{label:16}{run.wall:8.2f}{run.cpu:8.2f}{run.megabytes:8.1f}   {against[label]}: {ratios}")


if __name__ == "__main__":
    main()
