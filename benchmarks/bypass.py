"""The instant model against whole-sink CFD, on seeded designs: python benchmarks/bypass.py --seed 2

It writes results/bypass-SEED under the current folder. Twenty designs take about half an hour on two cores.
"""

import argparse
import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import finsweep


def draw(rng: np.random.Generator, kind: str) -> dict:
    """An air-cooled extrusion with one device somewhere under it, in SI."""

    def spread(low: float, high: float) -> float:
        return float(f"{np.exp(rng.uniform(np.log(low), np.log(high))):.3g}")

    count, thickness, gap = int(rng.integers(6, 13)), spread(6e-4, 2.5e-3), spread(1.2e-3, 5e-3)
    height, length, base = spread(0.01, 0.03), spread(0.03, 0.09), spread(2e-3, 6e-3)
    width, velocity = count * thickness + (count - 1) * gap, spread(1, 5)
    keys = {"fins.count": count, "fins.thickness": thickness, "fins.height": height, "fins.length": length}
    keys |= {"base.width": width, "base.thickness": base, "flow.velocity": velocity}
    side = min(width, length) * rng.uniform(0.25, 0.7)
    keys |= {"sources.chip.length": side, "sources.chip.width": side}
    keys |= {"sources.chip.x": rng.uniform(side / 2, length - side / 2)}
    beside, above = width * rng.uniform(1.1, 2.5), base + height * rng.uniform(1.1, 2.2)
    keys |= {
        "duct": {"duct.width": beside, "duct.height": above},
        "top": {"duct.width": width, "duct.height": above},
        "sides": {"duct.width": beside, "duct.height": base + height},
        "open": {"duct": "open"},
        "down": {"flow.direction": "down"},
    }[kind]
    reynolds = velocity * (gap + thickness) * 2 / 1.56e-5
    return keys | {"solver.turbulence": "laminar" if reynolds < 2300 else "kOmegaSST"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--count", type=int, default=20)
    parser.add_argument("--kinds", nargs="+", default=["duct", "top", "duct", "open", "sides"])
    parser.add_argument("--refinement", type=float, default=1.0)
    parser.add_argument("--cores", type=int)
    options = parser.parse_args()
    rng = np.random.default_rng(options.seed)
    kinds = [options.kinds[n % len(options.kinds)] for n in range(options.count)]
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "study.yaml")
        shared = {"name": f"bypass-{options.seed}", "solid": "aluminium-6063", "flow.temperature": 298.15}
        shared |= {"sources.chip.power": 10, "mesh.refinement": options.refinement}
        path.write_text(json.dumps(shared | {"designs": [draw(rng, kind) for kind in kinds]}))
        study = finsweep.load_study(path)
    finsweep.run_study(study, cores=options.cores, report=False)
    cfd, model = finsweep.read_results(study), finsweep.estimate(study)
    rise = cfd["source_temperature"] - 298.15
    table = pd.DataFrame(
        {"kind": kinds, "turbulence": cfd["turbulence"], "status": cfd["status"], "rise": rise}
    )
    table["error"] = (model["source_temperature"] - 298.15) / rise - 1
    table["drop error"] = model["pressure_drop"] / cfd["pressure_drop"] - 1
    table["bypass"], table["model's"] = cfd["bypass_fraction"], model["bypass_fraction"]
    print(table.to_string(float_format="%.3f"))
    for name in ("error", "drop error"):
        errors = table[name].dropna()
        worst = errors[errors.abs().idxmax()]
        print(f"{name}: RMS {np.sqrt((errors**2).mean()):.1%}, mean {errors.mean():+.1%}, worst {worst:+.1%}")


if __name__ == "__main__":
    main()
