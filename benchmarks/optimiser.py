"""How few solves `optimize --cfd` needs: `python benchmarks/optimiser.py`.

The search is replayed on the stored results of `dutton2022`: asking for a solve looks its row up. Target:
within 1 % of the sweep's best feasible design in at most 15 of its 54 solves, as the median over ten seeds.
The limit on pressure drop is the sweep's median, so that half of its designs meet it.
"""

import argparse
import statistics
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from finsweep.optimize.cfd.planner import Known, Planner
from finsweep.optimize.goal import costs, judge, shortfall
from finsweep.optimize.search import search
from finsweep.study import Study, load_study

TABLE = Path(__file__).parents[1] / "docs" / "data" / "dutton2022.csv"
BUDGET, CLOSE = 15, 0.01
GOALS = (("minimize", "thermal_resistance"), ("maximize", "h"), ("maximize", "FOM_dp"))


def stored_rows(study: Study, path: Path) -> pd.DataFrame:
    """The table's rows in the order of the study's cases, matched by their keys."""
    keys, table = list(study.swept), pd.read_csv(path).drop(columns="case")
    cases = pd.DataFrame([{"case": case.id, **case.keys} for case in study.cases])
    rounding = dict.fromkeys(keys, 9)
    cases, table = (part.astype(dict.fromkeys(keys, float)).round(rounding) for part in (cases, table))
    rows = cases.merge(table, on=keys, validate="one_to_one")
    if len(rows) != len(cases):
        sys.exit(f"{path} has only {len(rows)} of the study's {len(cases)} cases.")
    return rows


def gaps(study: Study, table: pd.DataFrame) -> np.ndarray:
    """How far each design is behind the best feasible one; infinite if it is not feasible."""
    cost = np.where(shortfall(table, study.optimize) == 0, costs(table, study.optimize)[:, 0], np.inf)
    return (cost - cost.min()) / abs(cost.min())


def replay(study: Study, table: pd.DataFrame, seed: int, batch: int) -> tuple[float, int, float]:
    """The solves until a design is close, those until the search ends, and how far behind it then is."""
    planner, behind = Planner(study, BUDGET, seed), gaps(study, table)
    position = {case.id: n for n, case in enumerate(study.cases)}
    rows: list[int] = []
    known, until_close = Known.nothing(), np.inf
    while proposals := planner.propose(known, len(rows), batch):
        cases = [each.case for each in proposals]
        rows = list(dict.fromkeys([*rows, *(position[c.id] for c in (*cases, *planner.baselines(cases)))]))
        known = Known([study.cases[n] for n in rows], table.iloc[rows])
        if behind[rows].min() <= CLOSE:
            until_close = min(until_close, len(rows))  # the whole batch counts
    return until_close, len(rows), behind[rows][judge(known.table, study.optimize).ranking[0]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--study", default="dutton2022")
    parser.add_argument("--table", type=Path, default=TABLE)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--batch", type=int, default=2, help="solves side by side")
    options = parser.parse_args()
    table = stored_rows(load_study(options.study), options.table)
    limit = f"pressure_drop <= {table['pressure_drop'].median():.3g} Pa"
    print(f"{len(table)} designs; {limit}; a budget of {BUDGET}, in batches of {options.batch}")
    medians = []
    for sense, name in GOALS:
        study = load_study(options.study, {"optimize": {sense: name, "subject_to": [limit]}})
        behind = gaps(study, table)
        close, used, final = zip(
            *(replay(study, table, seed, options.batch) for seed in range(options.seeds)), strict=True
        )
        medians.append(statistics.median(close))
        random = np.random.default_rng(0)
        by_chance = [1 + np.argmax(random.permutation(behind) <= CLOSE) for _ in range(2000)]
        final = 100 * np.array(final)
        analytic = "no figure" if "FOM" in name else f"{100 * behind[search(study).ranking[0]]:.1f} % behind"
        print(
            f"\n{sense} {name}: {np.isfinite(behind).sum()} feasible, {(behind <= CLOSE).sum()} within 1 %\n"
            f"  solves until within 1 %   median {medians[-1]:g}, by seed {list(close)}\n"
            f"  solves until it stopped   median {statistics.median(used):g}, most {max(used)}\n"
            f"  its answer is behind by   median {np.median(final):.2f} %, worst {max(final):.2f} %\n"
            f"  solving in random order   median {np.median(by_chance):g}\n"
            f"  the analytic model's pick {analytic.replace('inf % behind', 'is not feasible')}"
        )
    if max(medians) > BUDGET:
        sys.exit("The target is missed.")


if __name__ == "__main__":
    main()
