"""A whole heat sink's cost, and what its answer depends on: python benchmarks/whole_sink.py

cost     ten fins in a duct twice their size, against the demo's offset case; run it on an idle machine
grids    the same on three grids, the middle one being the default
far      the inlet, outlet and far field doubled, in the duct and in an open stream
pitch    one pitch with the spreading series against the whole domain, where both apply

It writes under results/ in the current folder. All four take about half an hour on two cores.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import pandas as pd
from scaling import FINSWEEP, measure, ten_fins
from speed import verdict

import finsweep

INLET = 298.15
TEN_FINS = ten_fins()


def solve(name: str, cores: int, study: dict, **settings: object) -> pd.DataFrame:
    Path("results").mkdir(exist_ok=True)
    path = Path("results", f"{name}.yaml")
    path.write_text(json.dumps(study | {"name": name}))
    loaded = finsweep.load_study(path, {key.replace("__", "."): value for key, value in settings.items()})
    finsweep.run_study(loaded, cores=cores, report=False)
    table = finsweep.read_results(loaded)
    table["rise"] = table["source_temperature"] - INLET
    shown = [*loaded.swept, "status", "cells", "rise", "h", "pressure_drop", "energy_imbalance"]
    print(table[shown].to_string(index=False), flush=True)
    return table


def cost(cores: int) -> list[bool]:
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "ten.yaml").write_text(json.dumps(TEN_FINS))
        offset = ("demo", "--set", "fins.offset=0.5", "--set", "baseline.fins.offset=0.5")
        demo, whole = (measure([*FINSWEEP, "run", *each], Path(scratch)) for each in (offset, ["ten.yaml"]))
        print(pd.read_csv(Path(scratch, "results/ten/results.csv"))[["status", "cells", "iterations"]])
    print(f"CPU: {demo.cpu:.0f} s for the demo's offset case, {whole.cpu:.0f} s for the whole heat sink")
    return [
        verdict("Ten fins in a duct over the demo's offset case, CPU time", whole.cpu / demo.cpu, most=6),
        verdict("  peak memory, MB", whole.megabytes, most=2000),
    ]


def grids(cores: int) -> list[bool]:
    settings = {"mesh__refinement": 1.4, "mesh__convergence": True}
    table, met = solve("whole-grids", cores, TEN_FINS, solver__turbulence=["laminar", "SST"], **settings), []
    for row in table.to_dict("records"):
        levels = json.loads(Path("results/whole-grids/cases", row["case"], "result.json").read_text())[
            "grids"
        ]
        rises = [level["base_temperature"] + level["spreading"][0] - INLET for level in levels]
        print([level["cells"] for level in levels], rises, [level["pressure_drop"] for level in levels])
        print(row["convergence_note"], f"; GCI {row['gci_source_temperature']:.2%}")
        limit = row["source_temperature_extrapolated"] - INLET
        print(
            f"  extrapolated: {limit:.2f}; taken as first order: {rises[0] + (rises[0] - rises[1]) / 0.4:.2f}"
        )
        name = f"Default mesh from the extrapolated rise, {row['turbulence']}, %"
        met.append(verdict(name, 100 * abs(rises[1] / limit - 1), most=3))
    return met


def far(cores: int) -> list[bool]:
    met = []
    for name, duct in (("duct", TEN_FINS["duct"]), ("open", "open")):
        study = TEN_FINS | {"duct": duct, "mesh": {"refinement": 0.7}}
        near, wide = solve(f"whole-far-{name}", cores, study, mesh__run_scale=[1, 2])["rise"]
        met.append(
            verdict(f"Far field doubled, {name}: change in rise, %", 100 * abs(wide / near - 1), most=1)
        )
    return met


def pitch(cores: int) -> list[bool]:
    """The duct fits the heat sink, whose base's edge then takes a fifth of its section."""
    wide = {key: value for key, value in TEN_FINS.items() if key != "duct"}
    wide |= {"fins": {"thickness": "0.8 mm", "height": "16 mm", "length": "40 mm", "count": 25}}
    wide |= {"base": {"thickness": "4 mm", "width": "68 mm"}, "solver": {"turbulence": "laminar"}}
    wide |= {"flow": {"temperature": INLET, "flow_rate": "2.2 L/s", "top": "wall"}}
    places = [{"sources.chip.x": x} for x in ("20 mm", "7 mm", "33 mm")]
    fast = solve("whole-pitch", cores, wide | {"designs": places})
    whole = solve("whole-confined", cores, wide | {"designs": places}, solver__domain="whole")
    ducted = solve("whole-filled", cores, wide | {"duct": {"width": "68 mm", "height": "20 mm"}})
    print("The pitch's rise over the whole's:", (fast["rise"] / whole["rise"]).round(4).tolist())
    print(
        "  and its spreading:",
        (fast["spreading_resistance"] / whole["spreading_resistance"]).round(3).tolist(),
    )
    print("  and its CPU time:", round(fast["seconds"][0] / whole["seconds"][0], 3))
    differences = {
        "confined": whole["h"][0] / fast["h"][0] - 1,
        "in a duct": ducted["h"][0] / fast["h"][0] - 1,
    }
    return [
        verdict(f"25 fins {k}: h from the pitch's, %", 100 * v, least=-3, most=3)
        for k, v in differences.items()
    ]


def main() -> int:
    parts = {part.__name__: part for part in (cost, grids, far, pitch)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--only", choices=list(parts), action="append")
    parser.add_argument("--cores", type=int, default=2)
    options = parser.parse_args()
    met = [result for name in options.only or parts for result in parts[name](options.cores)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
