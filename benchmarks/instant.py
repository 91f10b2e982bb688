"""The instant models of pins and of natural convection against CFD: python benchmarks/instant.py SEED

The models' constants were fitted on seed 101. It writes under results/ in the current folder, and takes about
a quarter of an hour on two cores.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
from designs import solved, studies
from speed import verdict

ORIENTATIONS = ("vertical", "up", "down")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seed", type=int)
    parser.add_argument("--designs", type=int, default=12, help="of each kind")
    parser.add_argument("--only", choices=["pins", "natural", "natural-pins"], action="append")
    parser.add_argument("--refinement", type=float, default=0.7)
    parser.add_argument("--cores", type=int, default=2)
    options, met = parser.parse_args(), []
    for kind in options.only or ("pins", "natural", "natural-pins"):
        paths = [path for _, path in studies(options.seed, options.designs, Path("results/drawn"), [kind])]
        settings = [{"mesh.refinement": options.refinement} for _ in paths]
        for number, more in enumerate(settings if kind != "pins" else ()):
            more["flow.orientation"] = ORIENTATIONS[number % 3]
        designs, table = solved(f"instant-{options.seed}-{kind}", paths, settings, options.cores)
        table["group"] = [
            d.flow.orientation or "vertical" if d.flow.natural else f"offset {d.fins.offset:g}"
            for d in designs
        ]
        figures = ["h", "pressure_drop"][: 1 + (kind == "pins")]
        for name in figures:
            table[f"{name} %"] = 100 * (table[f"{name}_model"] / table[name] - 1)
        errors = [f"{name} %" for name in figures]
        print(table[["case", "status", "cells", "group", *figures, *errors]].to_string(float_format="%.3g"))
        print(table.groupby("group")[errors].agg(lambda each: np.sqrt(np.mean(each**2))).round(1))
        for name, most in zip(errors, (15, 25), strict=False):
            print(f"Worst {name}: {table[name][table[name].abs().idxmax()]:+.0f}")
            met.append(verdict(f"{kind}: RMS error in {name}", np.sqrt(np.mean(table[name] ** 2)), most=most))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
