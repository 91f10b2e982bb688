"""How much faster is the default than the best plain cold start? python benchmarks/speed.py SEED

designs  seeded designs of every kind, by `finsweep run` with its report, against `solver.accelerate: false`
loads    three temperatures by two metals, against one case
ranks    a whole heat sink of half a million cells, on one rank and on two

The solver was tuned on seeds 1 to 3. On two idle cores it all takes about 45 minutes.
"""

import argparse
import json
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from designs import studies
from scaling import FINSWEEP, measure, ten_fins

from finsweep.system.files import read_json

OFFSET_CASE = ("fins.offset=0.5", "baseline.fins.offset=0.5")


def run(folder: Path, study: str, name: str, *settings: str, cores: int = 1) -> dict:
    """The first case's row, and the whole run's `cpu`, of which `solver` and, in that, `coarse`."""
    options = [word for setting in (f"name={name}", *settings) for word in ("--set", setting)]
    cost = measure([*FINSWEEP, "run", study, "--cores", str(cores), *options], folder, memory=False)
    results = folder / "results" / name
    runs = [leg for path in results.glob("cases/*/solve.json") for leg in read_json(path)["legs"].items()]
    coarse = sum(leg["cpu"] for label, leg in runs if "coarse" in label)
    times = {
        "cpu": cost.cpu,
        "wall": cost.wall,
        "solver": sum(leg["cpu"] for _, leg in runs),
        "coarse": coarse,
    }
    return pd.read_csv(results / "results.csv").iloc[0].to_dict() | times


def verdict(what: str, value: float, *, least: float = -1e99, most: float = 1e99) -> bool:
    met = least <= value <= most
    target = f"at least {least:g}" if least > -1e99 else f"at most {most:g}"
    print(f"{what:58s}{value:9.2f}   {target}: {'met' if met else 'MISSED'}", flush=True)
    return met


def _pair(size: str, path: Path) -> dict:
    folder = path.with_suffix("")
    folder.mkdir()
    default, plain = (
        run(folder, str(path), name, size, f"solver.accelerate={name == 'default'}")
        for name in ("default", "plain")
    )
    row = {
        "design": path.stem,
        "cells": default["cells"],
        "status": f"{default['status']}, {plain['status']}",
        "seconds": default["cpu"],
        # The baseline takes only its mesh from the coarse run, and is not charged for it.
        "ratio": (plain["cpu"] - plain["coarse"]) / default["cpu"],
        "in the solver": (plain["solver"] - plain["coarse"]) / default["solver"],
        "outside %": 100 * (1 - default["solver"] / default["cpu"]),
        "heat %": 100 * (plain["thermal_resistance"] / default["thermal_resistance"] - 1),
        "drop %": 100 * (default["pressure_drop"] / plain["pressure_drop"] - 1),
    }
    print(pd.DataFrame([row]).to_string(index=False, header=False, float_format="%.3g"), flush=True)
    return row


def designs(folder: Path, options: argparse.Namespace) -> list[bool]:
    paths = [path for _, path in studies(options.seed, options.designs, folder / "drawn")]
    with ProcessPoolExecutor(options.cores) as pool:
        table = pd.DataFrame(pool.map(partial(_pair, f"mesh.refinement={options.refinement}"), paths))
    print(table.to_string(index=False, float_format="%.3g"))
    outside = np.average(table["outside %"], weights=table.seconds)
    print(f"Outside the solver: {outside:.0f} % of the default's CPU time")
    print(f"In the solver alone, geometric mean: {np.exp(np.log(table['in the solver']).mean()):.2f}")
    steady = table[table.status == "converged, converged"]
    return [
        verdict(
            "Baseline over default, CPU time, geometric mean", np.exp(np.log(table.ratio).mean()), least=4
        ),
        verdict("  the worst", table.ratio.min(), least=1),
        verdict(
            f"  of {len(steady)} steady pairs, worst difference in heat rate, %",
            steady["heat %"].abs().max(),
            most=0.3,
        ),
        verdict("  in pressure drop, %", steady["drop %"].abs().max(), most=1),
    ]


def loads(folder: Path, options: argparse.Namespace) -> list[bool]:
    same = (*OFFSET_CASE, f"mesh.refinement={options.refinement}")
    sweep = "base.temperature=[338 K, 358 K, 378 K]", "solid=[aluminium-2024, copper]"
    one, six = run(folder, "demo", "one", *same), run(folder, "demo", "six", *same, *sweep)
    for name, each in (("One case", one), ("Six", six)):
        print(f"{name}: {each['cpu']:.0f} s, {each['solver']:.0f} in the solver")
    return [
        verdict("Three temperatures by two metals over one case, CPU time", six["cpu"] / one["cpu"], most=2)
    ]


def ranks(folder: Path, options: argparse.Namespace) -> list[bool]:
    (folder / "whole.yaml").write_text(json.dumps(ten_fins()))
    size = f"mesh.refinement={1.23 * options.refinement}"
    one, two = (run(folder, "whole.yaml", f"ranks-{n}", size, f"solver.ranks={n}", cores=n) for n in (1, 2))
    for each in (one, two):
        print({key: round(each[key]) for key in ("cells", "iterations", "seconds", "wall")})
    print(f"Over the whole run, with meshing and the report: {one['wall'] / two['wall']:.2f}")
    return [
        verdict("One rank over two, wall time of solving", one["seconds"] / two["seconds"], least=1.6),
        verdict("  difference in heat rate, %", 100 * abs(two["h"] / one["h"] - 1), most=0.3),
    ]


def main() -> int:
    parts = {part.__name__: part for part in (designs, loads, ranks)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("seed", type=int)
    parser.add_argument("--designs", type=int, default=20)
    parser.add_argument("--only", choices=list(parts), action="append")
    parser.add_argument("--refinement", type=float, default=1.0, help="lower for a quick look")
    parser.add_argument("--cores", type=int, default=2, help="designs at a time")
    parser.add_argument("--keep", type=Path, help="a new folder to leave the results in")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.keep or Path(scratch)).absolute()
        folder.mkdir(exist_ok=not options.keep)
        met = [result for name in options.only or parts for result in parts[name](folder, options)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
