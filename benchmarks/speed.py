"""How much faster is the default than a cold, plain solve? python benchmarks/speed.py

Times `finsweep run`, report included, on one six-design sweep: by default, on half a pitch, and with
`solver.accelerate: false`. Then it times the demo, and three cases on one and on two MPI ranks.
It takes about a quarter of an hour on two idle cores.
"""

import argparse
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from scaling import FINSWEEP, Cost, measure

from finsweep.results.solution import Solution
from finsweep.system.files import read_json

LENGTHS = "fins.length=[8.5 mm, 12.5 mm]"
OFFSETS, MIRRORED = "fins.offset=[0, 0.25, 0.5]", "fins.offset=[0, 0.5]"


@dataclass(frozen=True)
class Run:
    cost: Cost
    table: pd.DataFrame  # with CPU times: `solver_seconds`, of which `sizing_seconds` on the coarse grid
    largest_case: float  # megabytes on disk


def run(folder: Path, name: str, *settings: str, cores: int = 2, memory: bool = True) -> Run:
    options = [word for setting in (f"name={name}", *settings) for word in ("--set", setting)]
    cost = measure([*FINSWEEP, "run", "demo", "--cores", str(cores), *options], folder, memory=memory)
    results = folder / "results" / name
    table = pd.read_csv(results / "results.csv")
    cases = [results / "cases" / case for case in table["case"]]
    table["sizing_seconds"] = [
        sum(each["cpu"] for name, each in read_json(case / "solve.json")["legs"].items() if "coarse" in name)
        for case in cases
    ]
    table["solver_seconds"] = [Solution.load(case / "result.json").solver_seconds for case in cases]
    done = Run(cost, table, max(sum(path.stat().st_size for path in case.rglob("*")) for case in cases) / 1e6)
    print(f"{name}: {cost.cpu:.0f} s of CPU, {cost.wall:.0f} s, peak {cost.megabytes:.0f} MB", flush=True)
    return done


def differences(ours: pd.DataFrame, theirs: pd.DataFrame) -> tuple[float, float]:
    """The largest relative differences in heat rate and in pressure drop."""
    keys = sorted(column for column in ours if column.startswith("fins."))
    a, b = (table.sort_values(keys, ignore_index=True) for table in (ours, theirs))
    shown = a.filter(regex=r"^fins\.|^(status|cells|iterations|seconds)$").copy()
    shown[["other status", "other cells", "other iterations"]] = b[["status", "cells", "iterations"]]
    for column in ("heat_rate", "pressure_drop"):
        shown[f"{column} %"] = 100 * (a[column] / b[column] - 1)
    print(shown.to_string(index=False, float_format="%.4g"), flush=True)
    return shown["heat_rate %"].abs().max(skipna=False), shown["pressure_drop %"].abs().max(skipna=False)


def verdict(what: str, value: float, *, least: float = -1e99, most: float = 1e99) -> bool:
    met = least <= value <= most
    target = f"at least {least:g}" if least > -1e99 else f"at most {most:g}"
    print(f"{what:58s}{value:9.2f}   {target}: {'met' if met else 'MISSED'}", flush=True)
    return met


def sweeps(folder: Path, size: str) -> list[bool]:
    default = run(folder, "default", size, LENGTHS, OFFSETS)
    half = run(folder, "symmetry", size, LENGTHS, MIRRORED, "solver.sides=symmetry")
    plain = run(folder, "baseline", size, LENGTHS, OFFSETS, "solver.accelerate=false")
    # For these four designs alone, only the baseline's time in the solver is known. That understates it.
    mirrored = plain.table[plain.table["fins.offset"] != 0.25]
    heat, drop = differences(default.table, plain.table)
    half_heat, half_drop = differences(half.table, mirrored)
    # The baseline takes only its mesh from the coarse run, and is not charged for it.
    plain_cpu = plain.cost.cpu - plain.table.sizing_seconds.sum()
    mirrored_cpu = (mirrored.solver_seconds - mirrored.sizing_seconds).sum()
    outside = 1 - default.table.solver_seconds.sum() / default.cost.cpu
    return [
        verdict("Baseline over default, CPU time", plain_cpu / default.cost.cpu, least=2.5),
        verdict("  difference in heat rate, %", heat, most=0.3),
        verdict("  difference in pressure drop, %", drop, most=1),
        verdict("Baseline over symmetry, CPU time", mirrored_cpu / half.cost.cpu, least=5),
        verdict("  difference in heat rate, %", half_heat, most=0.3),
        verdict("  difference in pressure drop, %", half_drop, most=1),
        verdict("Default's CPU time outside the solver, %", 100 * outside, most=15),
    ]


def demo(folder: Path, size: str) -> list[bool]:
    done = run(folder, "demo", size)
    return [
        verdict("Demo, minutes", done.cost.wall / 60, most=4),
        verdict("Demo, peak memory, MB", done.cost.megabytes, most=2000),
        verdict("Demo, largest case on disk, MB", done.largest_case, most=30),
    ]


def ranks(folder: Path, size: str) -> list[bool]:
    one, two = (
        run(folder, f"ranks-{n}", size, OFFSETS, f"solver.ranks={n}", cores=n, memory=False) for n in (1, 2)
    )
    print((one.table.seconds / two.table.seconds).round(2).tolist(), "times as fast, case by case")
    heat, drop = differences(two.table, one.table)
    return [
        verdict(
            "One rank over two, wall time of solving",
            one.table.seconds.sum() / two.table.seconds.sum(),
            least=1.4,
        ),
        verdict("  difference in heat rate, %", heat, most=0.3),
        verdict("  difference in pressure drop, %", drop, most=1),
    ]


def main() -> int:
    parts = {part.__name__: part for part in (sweeps, demo, ranks)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=list(parts), action="append")
    parser.add_argument("--refinement", type=float, default=1.0, help="lower for a quick look")
    parser.add_argument("--keep", type=Path, help="a new folder to leave the results in")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        folder.mkdir(exist_ok=not options.keep)
        size = f"mesh.refinement={options.refinement}"
        met = [result for name in options.only or parts for result in parts[name](folder, size)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
