"""Does cost grow faster than the job? python benchmarks/scaling.py

Runs `finsweep run` on a whole heat sink of 6 and 60 fins, on the demo's design with 2 and 20 rows at three
offsets, and on 1 and 10 cases. Each larger job's CPU time and peak memory are given as ratios to the
smaller's. Then it times planning 1,000 cases. It takes about 25 minutes and 2.5 GB.
"""

import argparse
import csv
import json
import os
import resource
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

import psutil

from finsweep import load_study
from finsweep.results.solution import Solution

FINSWEEP = [sys.executable, "-m", "finsweep"]
PARTS = ("fins", "rows", "planning")


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float
    megabytes: float  # all processes together; pages that they share count once


def measure(command: list[str], folder: Path, *, memory: bool = True) -> Cost:
    """Watching the memory takes a tenth of a core, which MPI ranks on all cores would wait for."""
    before, start, peak = _children_cpu(), time.perf_counter(), 0
    with (folder / "output.log").open("w") as log:
        top = psutil.Popen(command, cwd=folder, stdout=log, stderr=log)
        if not memory:
            top.wait()
        while top.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(p.memory_full_info().pss for p in (top, *top.children(recursive=True))))
            time.sleep(0.2)
    if top.returncode:
        sys.exit((folder / "output.log").read_text())
    return Cost(time.perf_counter() - start, _children_cpu() - before, peak / 1e6)


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def ten_fins(times: float = 1) -> dict:
    """A chip on ten fins, in a duct twice their size; or on a heat sink so many times as wide."""
    width = 0.039 * (10 * times - 1) / 9 + 0.001
    return {
        "fins": {"thickness": "1 mm", "height": "16 mm", "length": "40 mm", "count": round(10 * times)},
        "base": {"thickness": "4 mm", "width": round(width, 9)},
        "solid": "aluminium-6063",
        "sources": {"chip": {"power": "20 W", "length": "10 mm", "width": "10 mm"}},
        "duct": {"width": round(2 * width, 9), "height": "40 mm"},
        "flow": {"temperature": 298.15, "velocity": "2 m/s"},
    }


def fins(folder: Path, factor: int, refinement: float, cores: str) -> None:
    costs = []
    for times in (0.6, 0.6 * factor):
        name = f"fins-{round(10 * times)}"
        (folder / f"{name}.yaml").write_text(
            json.dumps(ten_fins(times) | {"mesh": {"refinement": refinement}})
        )
        cost = measure([*FINSWEEP, "run", f"{name}.yaml", "--cores", cores], folder)
        (found,) = map(Solution.load, folder.glob(f"results/{name}/cases/*/result.json"))
        costs.append((cost.cpu, found.solver_seconds, cost.megabytes))
        print(
            name,
            found.status,
            found.cells,
            "cells",
            found.iterations,
            "iterations",
            f"{cost.cpu:.0f} s",
            flush=True,
        )
    print("CPU {:.1f}, solver {:.1f}, memory {:.1f}".format(*(b / a for a, b in zip(*costs, strict=True))))


def write_study(folder: Path, name: str, cases: int, settings: dict[str, float]) -> str:
    """The demo's design, at speeds so close that every case is the same amount of work."""
    study = load_study("demo", {"name": name, "fins.offset": 0.5, **settings}).resolved
    del study["baseline"]
    study["sweep"] = {"flow.velocity": [10 + case / 1000 for case in range(cases)]}
    (folder / f"{name}.yaml").write_text(json.dumps(study))
    return f"{name}.yaml"


def solver_seconds(results: Path) -> float:
    return sum(Solution.load(path).solver_seconds for path in results.glob("cases/*/result.json"))


def compare(folder: Path, jobs: list[tuple[int, int]], offset: float, refinement: float, cores: str) -> None:
    """Run a small and a large job, each given as cases and rows."""
    figures = []
    for cases, rows in jobs:
        name = f"n{cases}-r{rows}-o{round(100 * offset)}"
        settings = {"fins.rows": rows, "fins.offset": offset, "mesh.refinement": refinement}
        results = folder / "results" / name
        study = write_study(folder, name, cases, settings)
        cost = measure([*FINSWEEP, "run", study, "--cores", cores], folder)
        with (results / "results.csv").open(encoding="utf-8-sig") as table:
            first = next(csv.DictReader(table))
        figures.append((cost.cpu, solver_seconds(results), cost.megabytes))
        ratios = "".join(
            f"{large / small:8.1f}" for small, large in zip(figures[0], figures[-1], strict=True)
        )
        print(
            f"{offset:6} {cases:5} {rows:4} {float(first['cells']):8.0f} {float(first['iterations']):10.0f}"
            f" {cost.cpu:6.0f} {cost.megabytes:7.0f} {ratios}  {first['status']}",
            flush=True,
        )
        shutil.rmtree(results)


def planning(folder: Path) -> None:
    study = write_study(folder, "many", 1000, {})
    workflow = Path(str(files("finsweep.workflow")))
    snakemake = [sys.executable, "-m", "snakemake", "--snakefile", str(workflow / "Snakefile")]
    print("\n1,000 cases              wall s   CPU s  peak MB  (target: under 15 s)")
    for name, command in {
        "finsweep check": [*FINSWEEP, "check", study],
        "finsweep run --dry-run": [*FINSWEEP, "run", study, "--dry-run"],
        "snakemake --dry-run": [*snakemake, "--dry-run", "--configfile", study],
    }.items():
        cost = measure(command, folder)
        print(f"{name:23} {cost.wall:7.1f} {cost.cpu:7.1f} {cost.megabytes:8.0f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append")
    parser.add_argument("--cores", default="2")
    parser.add_argument("--cases", type=int, default=1)
    parser.add_argument("--factor", type=int, default=10)
    parser.add_argument("--offsets", type=float, nargs="*", default=[0, 0.25, 0.5])
    parser.add_argument("--rows", type=int, default=2)
    parser.add_argument("--refinement", type=float, default=1.0, help="lower for a quick look")
    options = parser.parse_args()
    cases, rows, factor = options.cases, options.rows, options.factor
    os.environ.setdefault("SLURM_CONF", os.devnull)  # or Snakemake's SLURM plugin looks for a cluster
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        parts = options.only or PARTS
        if "fins" in parts:
            fins(folder, factor, options.refinement, options.cores)
        if "rows" in parts:
            print(f"{'':51}ratios (target: at most {factor})")
            print("offset cases rows    cells iterations  CPU s peak MB      CPU  solver  memory")
            for offset in options.offsets:
                compare(
                    folder, [(cases, rows), (cases, factor * rows)], offset, options.refinement, options.cores
                )
            compare(folder, [(cases, rows), (factor * cases, rows)], 0.5, options.refinement, options.cores)
        if "planning" in parts:
            planning(folder)


if __name__ == "__main__":
    main()
