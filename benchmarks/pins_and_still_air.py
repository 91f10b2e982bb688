"""What pins and natural convection cost, and what their answers depend on.

python benchmarks/pins_and_still_air.py [--only PART]

cost     a seven-fin passive sink and ten rows of pins, against the demo's offset case; on an idle machine
grids    each on three grids, the middle one being the default
far      the still air's far field doubled, in each orientation
papers   the designs of Walker and Mclean, and of Suzukawa, Nagpal and Cruz

It writes under results/ in the current folder. All four take about twenty minutes on two cores.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scaling import FINSWEEP, measure
from speed import verdict

import finsweep

PINS = {
    "fins": {
        "shape": "pin",
        "diameter": "2 mm",
        "height": "15 mm",
        "pitch": "5 mm",
        "row_pitch": "4 mm",
        "rows": 10,
    },
    "base": {"thickness": "3 mm", "temperature": "75 C"},
    "solid": "aluminium-6063",
    "flow": {"temperature": "25 C", "velocity": "3 m/s"},
}
STILL_PINS = {
    "fins": {"shape": "pin", "diameter": "3 mm", "height": "20 mm", "pitch": "8 mm", "rows": 4},
    "base": {"thickness": "4 mm", "width": "32 mm", "temperature": "75 C"},
    "solid": {"name": "aluminium-6063", "emissivity": 0.85},
    "flow": {"temperature": "25 C", "natural": True},
}
FINER = {"mesh.refinement": 1.4, "mesh.convergence": True}


def solve(name: str, cores: int, study: str | dict, settings: dict, *shown: str) -> pd.DataFrame:
    if isinstance(study, dict):
        Path("results").mkdir(exist_ok=True)
        Path("results", f"{name}.yaml").write_text(json.dumps(study))
        study = f"results/{name}.yaml"
    loaded = finsweep.load_study(study, settings | {"name": name})
    finsweep.run_study(loaded, cores=cores, report=False, progress=False)
    table = finsweep.read_results(loaded)
    print(
        table[[*loaded.swept, "status", "cells", "thermal_resistance", *shown]].to_string(index=False),
        flush=True,
    )
    return table


def cost(cores: int) -> list[bool]:
    jobs = {
        "The demo's offset case": ("demo", "--set", "fins.offset=0.5", "--set", "baseline.fins.offset=0.5"),
        "Seven fins in still air": ("passive", "--set", "flow.orientation=vertical"),
        "Ten rows of pins": ("pins.yaml", "--set", "fins.offset=0.5"),
    }
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "pins.yaml").write_text(json.dumps(PINS))
        costs = {name: measure([*FINSWEEP, "run", *job], Path(scratch)) for name, job in jobs.items()}
    demo, met = costs.pop("The demo's offset case"), []
    for name, each in costs.items():
        met.append(
            verdict(f"{name}, CPU time over the demo's {demo.cpu:.0f} s", each.cpu / demo.cpu, most=10)
        )
        met.append(verdict("  peak memory, MB", each.megabytes, most=2000))
    return met


def grids(cores: int) -> list[bool]:
    met = []
    for name, study, settings in (
        ("grids-passive", "passive", {"flow.orientation": ["vertical", "up"]}),
        ("grids-pins", PINS, {"fins.rows": 4, "fins.offset": [0, 0.5], "solver.sides": "symmetry"}),
        ("grids-still-pins", STILL_PINS, {}),
    ):
        table = solve(name, cores, study, settings | FINER, "gci_heat_rate", "convergence_note")
        for row in table.itertuples():
            levels = json.loads(Path("results", name, "cases", row.case, "result.json").read_text())["grids"]
            resistance = [(each["base_temperature"] - 298.15) / each["heat_rate"] for each in levels]
            drops = [each["pressure_drop"] for each in levels]
            print(" ", [each["cells"] for each in levels], np.round(resistance, 4), np.round(drops, 3))
            # Where the three have no order, first order is taken.
            limit = row.thermal_resistance_extrapolated
            limit = resistance[0] + (resistance[0] - resistance[1]) / 0.4 if np.isnan(limit) else limit
            met.append(
                verdict(
                    f"{name}: default mesh from the limit, %", 100 * abs(resistance[1] / limit - 1), most=3
                )
            )
    return met


def far(cores: int) -> list[bool]:
    table = solve("far-passive", cores, "passive", {"mesh.refinement": 0.7, "mesh.run_scale": [1, 2]})
    return [
        verdict(f"Far field doubled, {way}: change in resistance, %", 100 * np.ptp(pair) / pair.min(), most=1)
        for way, pair in table.groupby("flow.orientation")["thermal_resistance"]
    ]


def papers(cores: int) -> list[bool]:
    shown = "heat_rate", "radiation_heat_rate", "uncertainty_heat_rate", "mass"
    print("Walker and Mclean's ten fins, and the optimiser's")
    solve("walker", cores, "natural-40mm", {"solid.emissivity": [0, 0.9]}, *shown)
    study = finsweep.load_study("natural-40mm", {"optimize.vary.fins.count": [3, 16]})
    best = finsweep.optimize_study(study).row
    lighter = {"fins.count": int(best["fins.count"]), "fins.height": float(best["fins.height"])}
    print(lighter)
    solve("walker-lighter", cores, "natural-40mm", lighter, *shown)
    print("Suzukawa's pins, blown across the 50 mm side")
    pins = {
        "fins.per_side": 40,
        "fins.fill": 0.75,
        "fins.height": "9 mm",
        "base.length": "50 mm",
        "base.width": "100 mm",
    }
    settings = pins | {
        "flow.velocity": [0.5, 1, 2],
        "solver.turbulence": "laminar",
        "solver.sides": "symmetry",
    }
    table = solve(
        "suzukawa",
        cores,
        "pins-50w",
        settings | {"mesh.refinement": 0.7},
        "heat_rate",
        "h",
        "pressure_drop",
        "outlet_temperature",
    )
    for column in ("flow_rate", "pressure_drop", "velocity", "heat_rate"):
        print(
            f"At h = 15: {column} {np.exp(np.interp(np.log(15), np.log(table.h), np.log(table[column]))):.4g}"
        )
    return []


def main() -> int:
    parts = {part.__name__: part for part in (cost, grids, far, papers)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--only", choices=list(parts), action="append")
    parser.add_argument("--cores", type=int, default=2)
    options = parser.parse_args()
    met = [result for name in options.only or parts for result in parts[name](options.cores)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
