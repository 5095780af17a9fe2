"""Calls `advise`, and prints the Markdown tables of the benchmarks."""

import json
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any


def advise(binary: str, *words: object) -> str:
    """The standard output. A failure ends the benchmark, with the command's own message."""
    command = [binary, *map(str, words), "--quiet"]
    try:
        done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    except OSError as error:
        sys.exit(f"{binary}: {error.strerror}. Run `cargo build --release`, or name a binary with --bin.")
    if done.returncode:
        sys.exit(f"{' '.join(command)}\n{done.stderr}")
    return done.stdout


def compare(binary: str, workload: Path, strategies: str, *options: str) -> dict[str, Any]:
    words = ["compare", "--format", "json", "--workload", workload, "--strategies", strategies, *options]
    comparison: dict[str, Any] = json.loads(advise(binary, *words))
    return comparison


def print_headings(headings: Sequence[str]) -> None:
    """All columns but the first are for figures."""
    print(f"\n| {' | '.join(headings)} |\n|---|{'--:|' * (len(headings) - 1)}")


def print_row(cells: Iterable[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)
