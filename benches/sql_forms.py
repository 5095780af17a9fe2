#!/usr/bin/env python3
"""Times a workload's queries as SQL on the element views against their XPath forms, on SQLite.

    benches/sql_forms.py $W/dtd/dblp.yaml $W/industry/ccda.yaml

The SQL of NAME.yaml is in workloads/sql/NAME.yaml. Each statement takes the weight and the parameters of the XPath query
of its name. Each form runs on the design that was advised for it. It needs PyYAML.
"""

import argparse
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import yaml

from command import advise, print_headings, print_row
from race import Design, race

BENCHES = Path(__file__).resolve().parent


def as_sql(workload: Path) -> dict[str, Any]:
    """The workload with the SQL in place of its queries, and paths that lead to its files from any folder."""
    whole: dict[str, Any] = yaml.safe_load(workload.read_bytes())
    known = {query["name"]: query for query in whole["queries"]}
    statements = yaml.safe_load((BENCHES / "workloads/sql" / workload.name).read_bytes())["queries"]
    whole["queries"] = [{key: known[one["name"]][key] for key in ["params", "weight"]} | one for one in statements]
    whole["schema"] = str(workload.resolve().parent / whole["schema"])
    whole["documents"] = [str(workload.resolve().parent / pattern) for pattern in whole["documents"]]
    return whole


def measure(binary: str, workload: Path, scratch: Path) -> None:
    rewritten = scratch / "sql.yaml"
    rewritten.write_text(yaml.safe_dump(as_sql(workload)), encoding="utf-8")
    forms: dict[str, list[object]] = {"sql": [rewritten], "xpath": [workload], "plain": [workload, "--no-stored-answers"]}
    with ExitStack() as stack:
        designs = []
        for name, words in forms.items():
            advise(binary, "--out", scratch / name, "--workload", *words)
            designs.append(Design(binary, scratch / name))
            stack.enter_context(closing(designs[-1].connection))
        queries = designs[0].queries()
        times = race([[design.statement(query) for design in designs] for query in queries])
    total = sum(query.weight for query in queries)
    mean = [sum(query.weight * seconds for query, seconds in zip(queries, form)) / total for form in zip(*times)]
    for name, (sql, xpath, plain) in zip([*(query.name for query in queries), "weighted"], [*times, mean]):
        print_row([f"{workload.stem}: {name}", f"{sql * 1e3:.3f} ms", f"{sql / xpath:.2f}×", f"{sql / plain:.2f}×"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("workloads", nargs="+", type=Path)
    parser.add_argument("--bin", default=str(BENCHES.parent / "target/release/advise"))
    arguments = parser.parse_args()
    print_headings(["Query", "As SQL", "Over the XPath", "Over it with no stored answers"])
    for workload in arguments.workloads:
        with tempfile.TemporaryDirectory() as scratch:
            measure(arguments.bin, workload, Path(scratch))


if __name__ == "__main__":
    main()
