#!/usr/bin/env python3
"""Times advising, loading, exporting and migrating on SQLite, each as a ratio to another figure of the same run.

    cargo build --release && benches/transfer.py target/release/advise WORKLOAD

It needs xmllint, GNU time and PyYAML, and room in TMPDIR for about 45 times the workload's documents. Each figure
is the best of its rounds. The wall ratio is the one to read on an idle machine. The CPU ratio adds up all threads,
and changes less on a busy one.
"""

import argparse
import gzip
import json
import re
import shutil
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from xml.parsers import expat

import yaml
from timing import Cost, least, run

GROWTH = 10
STEPS = ("advise", "load", "export")


def best(rounds: int, measure: Callable[[], Cost]) -> Cost:
    return least(measure() for _ in range(rounds))


def show(what: str, cost: Cost, base: Cost, target: str) -> None:
    ratios = f"{cost.wall / base.wall:6.2f}x {cost.cpu / base.cpu:6.2f}x {cost.megabytes / base.megabytes:6.2f}x"
    print(f"{what:46} {cost.wall:7.2f} {cost.cpu:7.2f} {cost.megabytes:5.0f}  {ratios}  {target}", flush=True)


def read(document: Path) -> bytes:
    return gzip.decompress(document.read_bytes()) if document.suffix == ".gz" else document.read_bytes()


def record_name(text: bytes) -> bytes:
    """The name that most children of the root have."""
    names: Counter[str] = Counter()
    above: list[str] = []

    def start(name: str, _: dict[str, str]) -> None:
        names[name] += len(above) == 1
        above.append(name)

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: above.pop()
    parser.Parse(text, True)
    return names.most_common(1)[0][0].encode()


def split(text: bytes, name: bytes) -> tuple[bytes, bytes, bytes]:
    """What stands before the first element of this name, from there to the end of the last, and after that."""
    masked = re.sub(rb"<!--.*?-->", lambda comment: b" " * len(comment[0]), text, flags=re.DOTALL)
    first, last = re.search(rb"<%b[\s>]" % re.escape(name), masked), masked.rfind(b"</%b>" % name)
    start, end = (first.start(), last + len(name) + 3) if first and last >= 0 else (0, 0)
    return text[:start], text[start:end], text[end:]


def unite(documents: Sequence[Path], times: int, united: Path) -> None:
    """Writes the first document with the records of all, so many times over, in the place of its own."""
    name = record_name(read(documents[0]))
    before, _, after = split(read(documents[0]), name)
    records = [split(read(document), name)[1] for document in documents]
    with united.open("wb") as out:
        out.writelines([before, *records * times, after])


class Bench:
    def __init__(self, binary: Path, workload: Path, scratch: Path, rounds: int) -> None:
        self.binary, self.workload, self.scratch, self.rounds = binary, workload, scratch, rounds
        self.design, self.database = scratch / "design", scratch / "data.db"

    def advise(self, *words: object) -> Cost:
        return run(self.binary, *words, "--quiet")

    def load(self, *files: Path) -> Cost:
        self.database.unlink(missing_ok=True)
        return self.advise("load", "--design", self.design, "--db", self.database, *files)

    def export(self) -> Cost:
        cost = self.advise("export", "--db", self.database, "--out", self.scratch / "export")
        shutil.rmtree(self.scratch / "export")
        return cost

    def against_xmllint(self) -> tuple[list[Path], dict[str, Cost]]:
        advice = best(self.rounds, lambda: self.advise("--workload", self.workload, "--out", self.design))
        documents = [self.design / name for name in json.loads((self.design / "design.json").read_text())["documents"]]
        base = best(self.rounds, lambda: run("xmllint", "--stream", "--noout", *documents))
        costs = {"advise": advice, "load": best(self.rounds, self.load), "export": best(self.rounds, self.export)}
        show("xmllint --stream --noout", base, base, "")
        for step, target in zip(STEPS, ["6x, 300 MB", "5x, 200 MB", "4x"]):
            show(f"{step}, against xmllint", costs[step], base, target)
        return documents, costs

    def add_each_index(self, load: Cost) -> None:
        """Migrates from the design less one of its advised indexes to the design."""
        design = json.loads((self.design / "design.json").read_text())
        without = self.scratch / "without.json"

        def add() -> Cost:
            self.advise("migrate", "--design", without, "--db", self.database)
            return self.advise("migrate", "--design", self.design, "--db", self.database)

        for index in design["indexes"]:
            if index["columns"] != ["xml_parent"]:
                without.write_text(json.dumps(design | {"indexes": [i for i in design["indexes"] if i != index]}))
                show(f"add {index['name'][:27]}, against load", best(self.rounds, add), load, "0.2x")

    def measure(self, steps: Sequence[str], source: Path) -> dict[str, Cost]:
        """Each step, with `source` in the place of the workload's documents."""
        workload = yaml.safe_load(self.workload.read_text()) | {"documents": [str(source)]}
        for key in {"schema", "log"} & workload.keys():
            names = workload[key] if isinstance(workload[key], list) else [workload[key]]
            workload[key] = [str(self.workload.parent / name) for name in names]
        other = self.scratch / "other.yaml"
        other.write_text(yaml.safe_dump(workload, sort_keys=False))
        ways: dict[str, Callable[[], Cost]] = {
            "advise": lambda: self.advise("--workload", other, "--out", self.scratch / "other"),
            "load": lambda: self.load(source),
            "export": self.export,
        }
        needed = [step for step in STEPS if step in steps or (step == "load" and "export" in steps)]
        return {step: best(self.rounds, ways[step]) for step in needed}

    def grow(self, documents: Sequence[Path], once: dict[str, Cost], steps: Sequence[str]) -> None:
        many = self.scratch / "many"
        many.mkdir()
        for copy in range(GROWTH):
            for document in documents:
                shutil.copyfile(document, many / f"{copy}-{document.name}")
        for step, cost in self.measure(steps, many).items():
            show(f"{step} of {GROWTH} times the files, against once", cost, once[step], "12x, 1.5x memory")
        shutil.rmtree(many)

        sizes = []
        for times in (1, GROWTH):
            unite(documents, times, self.scratch / "one.xml")
            sizes.append(self.measure(steps, self.scratch / "one.xml"))
        for step, cost in sizes[1].items():
            show(f"{step} of one file {GROWTH} times as large", cost, sizes[0][step], "12x, 1.5x memory")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path)
    parser.add_argument("workload", type=Path)
    parser.add_argument("--rounds", type=int, default=3, help="of each figure")
    parser.add_argument("--grow", nargs="*", choices=STEPS, default=STEPS, help="the steps to repeat on more input")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.binary.resolve(), arguments.workload.resolve(), Path(scratch), arguments.rounds)
        print(f"{'':46} {'wall s':>7} {'CPU s':>7} {'MB':>5}  {'wall':>7} {'CPU':>7} {'memory':>7}  target")
        documents, costs = bench.against_xmllint()
        bench.add_each_index(costs["load"])
        if arguments.grow:
            bench.grow(documents, costs, arguments.grow)


if __name__ == "__main__":
    main()
