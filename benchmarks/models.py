"""How quickly the analytic models answer: `python benchmarks/models.py`.

Targets: 100,000 designs in under 2 s after start-up, 10,000 with three sources each in under 5 s, and
`finsweep fin` in under 1 s. Each time is also given as a ratio to a yardstick from the same run, which
carries over between machines.
"""

import argparse
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from finsweep.models.estimate import estimate_designs
from finsweep.results.estimate import estimate
from finsweep.study import load_study

FIN = "fin --diameter 4mm --height 50mm --conductivity 200 --h 70 --base 50C --ambient 20C"
SWEEPS = {
    "demo": {"fins.gap_ratio": (1, 4), "flow.velocity": ("1 m/s", "15 m/s")},
    "natural-40mm": {"fins.thickness": ("0.5 mm", "2 mm"), "fins.length": ("20 mm", "200 mm")},
    "pins-50w": {"fins.fill": (0.3, 0.9), "fins.per_side": (1, 50)},
}


def seconds(job: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def sweep_of(name: str, designs: int) -> dict[str, object]:
    sweep = {key: {"from": low, "to": high, "steps": 50} for key, (low, high) in SWEEPS[name].items()}
    return {
        "sweep": sweep | {"fins.height": {"from": "5 mm", "to": "40 mm", "steps": max(2, designs // 2500)}}
    }


def whole_job(name: str, designs: int) -> int:
    """From reading the study file to the finished table."""
    return len(estimate(load_study(name, sweep_of(name, designs))))


def with_sources(ducted: bool) -> int:
    """Each design has a base, fins and a place for its third source of its own."""
    third = {"power": "5 W", "length": "8 mm", "width": "8 mm", "y": "-15 mm"}
    ranges = {
        "fins.height": (0.01, 0.03, 20),
        "base.thickness": (0.002, 0.008, 25),
        "sources.third.x": (0.01, 0.06, 20),
    }
    sweep = {key: dict(zip(("from", "to", "steps"), values, strict=True)) for key, values in ranges.items()}
    study = load_study("two-transistors", {"sources.third": third, "sweep": sweep})
    if not ducted:
        study = replace(
            study, settings={key: value for key, value in study.settings.items() if "duct" not in key}
        )
    return len(estimate(study))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--designs", type=int, default=100_000)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    missed = False
    for name in SWEEPS:
        design = load_study(name).cases[0].design
        count = whole_job(name, options.designs)  # also pays for the imports
        single = seconds(partial(estimate_designs, [design]), 20)
        took = seconds(partial(whole_job, name, options.designs), options.repeats)
        print(f"{name}: {count:,} in {took:.2f} s, {single * count / took:.0f} times as fast as singly")
        missed |= took > 2

    for ducted in (False, True):
        single = seconds(partial(estimate_designs, [load_study("two-transistors").cases[0].design]), 20)
        count, took = with_sources(ducted), seconds(partial(with_sources, ducted), options.repeats)
        where = "in a duct" if ducted else "confined"
        print(f"three sources, {where}: {count:,} in {took:.2f} s, {single * count / took:.0f} times as fast")
        missed |= took > 5

    def python(*arguments: str) -> float:
        job = partial(subprocess.run, [sys.executable, *arguments], check=True, capture_output=True)
        return seconds(job, options.repeats + 2)

    yardstick = python("-c", "import numpy")
    for extra in ("", " --profile gaussian"):
        took = python("-m", "finsweep", *(FIN + extra).split())
        print(f"finsweep fin{extra}: {took:.2f} s, {took / yardstick:.1f} times Python's start with numpy")
        missed |= took > 1
    sys.exit("A target was missed." if missed else 0)


if __name__ == "__main__":
    main()
