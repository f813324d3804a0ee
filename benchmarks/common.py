"""What the benchmarks share: timing, reference tables and Markdown output."""

import csv
import random
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import petriplan

T = TypeVar("T")


def timed(work: Callable[..., T], *arguments: Any, **options: Any) -> tuple[T, float]:
    """The result of a call, and its seconds."""
    began = time.perf_counter()
    result = work(*arguments, **options)
    return result, time.perf_counter() - began


def spread(items: Sequence[T], count: int | None) -> list[T]:
    """Evenly spaced items; all of them if `count` is None."""
    if count is None or count >= len(items):
        return list(items)
    return [items[index * len(items) // count] for index in range(count)]


def instances(
    folder: Path, count: int | None = None, table: str = "reference.csv"
) -> list[tuple[Path, dict[str, str]]]:
    """The folder's files, each with its row of reference values. Without a table, the rows are empty."""
    files = {path.stem: path for path in sorted(folder.iterdir()) if path.suffix != ".csv"}
    if not (folder / table).exists():
        return spread([(path, {}) for path in files.values()], count)
    rows = csv.DictReader((folder / table).read_text().splitlines())
    return spread([(files[key], row) for row in rows if (key := next(iter(row.values()))) in files], count)


def header(*names: str) -> None:
    """Begin a Markdown table."""
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells: object) -> None:
    """One line of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def generated(count: int, seed: int = 0) -> dict[str, Any]:
    """A project of that many tasks, each with up to two links to the hundred before it and two of four resources."""
    rng = random.Random(seed)
    tasks = {
        f"t{index}": {
            "duration": rng.randint(1, 10),
            "after": [
                f"t{other}" for other in rng.sample(range(max(0, index - 100), index), min(index, rng.randint(0, 2)))
            ],
            "uses": {f"r{kind}": rng.randint(1, 10) for kind in rng.sample(range(4), 2)},
        }
        for index in range(count)
    }
    return {"resources": {f"r{kind}": 30 for kind in range(4)}, "tasks": tasks}


def warm_up() -> None:
    """Load the solvers and the compiled code, so that no measurement pays for that."""
    for method in ("genetic", "cpsat"):
        petriplan.plan(generated(8) | {"resources": {f"r{kind}": 10 for kind in range(4)}}, method=method)
