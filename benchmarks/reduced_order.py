"""How good the surrogate is on `dutton2022`: `python benchmarks/reduced_order.py`.

Each stored case is predicted by a model fitted from scratch to the others. Targets: an RMS error under 2 % in
h and 5 % in pressure drop. With --solve, ten designs off the grid are predicted and then solved in OpenFOAM,
under results/. Targets: each within 3 % and 7 %.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from optimiser import TABLE, stored_rows

from finsweep.models.estimate import estimate_designs
from finsweep.optimize.surrogate.inputs import Space
from finsweep.optimize.surrogate.model import Z_95, fit, solved_rows
from finsweep.results.table import build_table
from finsweep.runner import run_study
from finsweep.study import load_study

# The most for the RMS of the cases left out, and for each design off the grid.
TARGETS = {"h": (0.02, 0.03), "pressure_drop": (0.05, 0.07)}
OFF_GRID = {"count": 10, "method": "latin-hypercube", "block": 5, "seed": 0}


def compare(
    title: str, designs: list, predicted: pd.DataFrame, solved: pd.DataFrame
) -> dict[str, np.ndarray]:
    print(f"\n{title:34}  RMS   worst   analytic RMS   worst   within its 95 % interval")
    analytic, errors = estimate_designs(designs), {}
    for name in TARGETS:
        true = solved[name].to_numpy()
        errors[name], plain = predicted[name].to_numpy() / true - 1, analytic[name] / true - 1
        held = abs(predicted[name].to_numpy() - true) <= Z_95 * predicted[f"{name}_std"].to_numpy()
        ours, theirs = (f"{100 * rms(e):5.2f} % {100 * abs(e).max():5.2f} %" for e in (errors[name], plain))
        print(f"  {name:30}{ours}      {theirs}   {held.sum()} of {len(held)}")
    return errors


def rms(errors: np.ndarray) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--study", default="dutton2022")
    parser.add_argument("--table", type=Path, default=TABLE)
    parser.add_argument("--solve", action="store_true", help="also solve ten designs off the grid")
    parser.add_argument("--cores", type=int)
    options = parser.parse_args()
    study = load_study(options.study)
    designs, table = solved_rows([case.design for case in study.cases], stored_rows(study, options.table))
    space = Space.of(study.swept, designs)

    def without(n: int) -> pd.DataFrame:
        return fit(space, designs[:n] + designs[n + 1 :], table.drop(table.index[n])).table([designs[n]])

    left_out = pd.concat(map(without, range(len(designs))))
    errors = compare(f"{len(designs)} cases, each left out", designs, left_out, table)
    missed = [f"{name} left out" for name, (most, _) in TARGETS.items() if not rms(errors[name]) < most]
    model = fit(space, designs, table, retune=True)
    print(f"\nThe model's own account: {model.accuracy()}")

    if options.solve:
        bounds = {key: [min(values), max(values)] for key, values in study.sweep.items()}
        plan = {"sweep": None, "baseline": None, "reference": None, "sample": OFF_GRID | {"vary": bounds}}
        sample = load_study(options.study, {"name": f"{study.name}-off-grid", **plan})
        new = [case.design for case in sample.cases]
        predicted = model.table(new)
        solved = build_table(run_study(sample, cores=options.cores, report=False))
        errors = compare(f"{len(new)} designs off the grid", new, predicted, solved)
        listed = solved[[*sample.swept, "status", *TARGETS]].assign(
            **{f"{name} error, %": 100 * error for name, error in errors.items()}
        )
        print(listed.to_string(index=False, float_format="{:.4g}".format))
        missed += [
            f"{name} off the grid"
            for name, (_, most) in TARGETS.items()
            if not abs(errors[name]).max() <= most
        ]
    if missed:
        sys.exit(f"Targets missed: {', '.join(missed)}.")


if __name__ == "__main__":
    main()
