"""`finsweep predict`: the surrogate fitted to a study's CFD results."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from .options import AsJson, StudyName

PointOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="The design to predict. Other keys keep the study's values."
    ),
]
ResultsOption = Annotated[
    Path | None, typer.Option(metavar="FOLDER", help="The CFD results.", show_default="results/NAME")
]
MOST_SHOWN = 200


def command(
    source: StudyName, point: PointOption = None, results: ResultsOption = None, as_json: AsJson = False
) -> None:
    """Predict designs from the study's solved cases, each figure with its uncertainty. Needs no OpenFOAM."""
    from ..optimize.surrogate.model import Z_95
    from ..optimize.surrogate.store import named_keys, predict_with, surrogate_for
    from ..optimize.surrogate.summary import headline, interval
    from ..results.estimate import scope
    from ..study import load_study
    from ..study.checks import caveats
    from ..study.columns import display, display_unit, label, readable
    from .output import print_grid, say, show, warn

    study = load_study(source, point or ())
    model, design = surrogate_for(study, results), study.cases[0].design
    table, keys = predict_with(model, study), named_keys(study)
    names = [name for name in headline(design) if name in table]
    rows = table.iloc[:MOST_SHOWN].to_dict("records")
    if as_json:
        show(table, as_json=True)
    else:
        say(
            f"{study.name}: predicted, with 95 % intervals (± {Z_95} standard deviations); {scope(design)}.\n"
        )
        if len(rows) == 1:
            lines = [(label(key), readable(key, rows[0][key]), "") for key in keys] + [
                (label(name), readable(name, rows[0][name]), interval(name, rows[0].get(f"{name}_std")))
                for name in names
            ]
            print_grid(("", "", ""), lines, left=(0, 1, 2))
        else:
            names = [name for name in names if name != "h"][:3]
            cells = [
                [display(key, row[key], unit=False) for key in keys]
                + [
                    f"{display(name, row[name], unit=False)} {interval(name, row.get(f'{name}_std'), False)}"
                    for name in names
                ]
                + ["*" * row["extrapolated"]]
                for row in rows
            ]
            headings = ["\n".join([*label(name).split(), display_unit(name)[0]]) for name in keys + names]
            print_grid([*headings, ""], cells)
            if len(table) > len(rows):
                say(f"The first {len(rows)} of {len(table):,} designs. --json gives them all.")
        say()
    (warn if as_json else say)(model.accuracy())
    notes = Counter(why for note in table["prediction_note"] for why in note.split("; ") if why)
    for why, count in notes.most_common(10):
        share = f" (*, {count:,} of {len(table):,} designs)" if len(table) > 1 else ""
        warn(f"Extrapolated{share}: {why}.")
    if notes:
        warn("The interval may not hold there. Solve such a design before you rely on it.")
    for warning in caveats(study.cases):
        warn(warning)
