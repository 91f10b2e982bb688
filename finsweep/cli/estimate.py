"""`finsweep estimate`: a study's table from the analytic models, or a choice from a catalogue."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError
from .flags import read_flag
from .options import SetOption

if TYPE_CHECKING:
    import pandas as pd

    from ..optimize.goal import Outcome
    from ..study import Study

SHOWN_ROWS = 60
Csv = Annotated[bool, typer.Option("--csv", help="Write every design to a CSV file in results/NAME/.")]
Report = Annotated[bool, typer.Option("--report", help="Write an HTML page with charts to results/NAME/.")]


def _catalogue_option(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Choose from a catalogue", show_default=False)


def write_files(
    study: "Study", table: "pd.DataFrame", csv: bool, report: bool, outcome: "Outcome | None" = None
) -> None:
    """Under names of their own, so that a CFD run's results.csv and report.html are never touched."""
    from ..study.columns import write_csv
    from .output import warn

    stem = Path("results", study.name, "estimate" if outcome is None else "optimize")
    if csv:
        write_csv(table, stem.with_suffix(".csv"))
        warn(f"Wrote {stem}.csv")
    if report:
        from ..postprocess.report.estimate import write_estimate_page

        write_estimate_page(study, table, stem.with_suffix(".html"), outcome)
        warn(f"Wrote {stem}.html")


def command(
    study: Annotated[
        str | None, typer.Argument(metavar="STUDY", help="A study file, or a shipped study's name.")
    ] = None,
    settings: SetOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print a list of rows, in SI.")] = False,
    csv: Csv = False,
    report: Report = False,
    catalogue: Annotated[Path | None, _catalogue_option("A CSV of names and thermal resistances.")] = None,
    power: Annotated[str | None, _catalogue_option("The device's power. By default, the study's.")] = None,
    limit: Annotated[
        str | None, _catalogue_option("Its highest temperature. By default, the study's.")
    ] = None,
    ambient: Annotated[
        str | None, _catalogue_option("The air's temperature. By default, the study's.")
    ] = None,
    interface: Annotated[str | None, _catalogue_option("K/W from the device to the heat sink.")] = None,
) -> None:
    """A study's results from the analytic models alone, at once and without OpenFOAM."""
    from ..results.estimate import estimate, headline, range_warnings, scope
    from ..study import load_study
    from .output import say, show, show_row, warn

    loaded = load_study(study, settings or ()) if study else None
    if catalogue:
        if csv or report:
            raise InputError("--csv and --report are for a study's designs. With --catalogue, use --json.")
        _choose(catalogue, loaded, {"power": power, "limit": limit, "ambient": ambient}, interface, as_json)
        return
    if power or limit or ambient or interface:
        raise InputError(
            "--power, --limit, --ambient and --interface go with --catalogue. Otherwise use --set."
        )
    if loaded is None:
        raise InputError("name a study, such as `finsweep estimate demo`, or give --catalogue.")

    table, design = estimate(loaded), loaded.cases[0].design
    title = f"{loaded.name}: analytic estimate; {scope(design)}"
    if as_json:
        show(table, as_json=True)
    elif len(table) == 1:
        show_row({str(name): table[name][0] for name in table if name != "model_note"}, title=title)
    else:
        show(
            table.head(SHOWN_ROWS),
            columns=[*loaded.swept, *headline(design, table), "model_in_range"],
            title=title,
        )
        if len(table) > SHOWN_ROWS:
            say(f"The first {SHOWN_ROWS} of {len(table):,} designs. --csv and --json give them all.")
    for warning in [*range_warnings(table), *loaded.warnings()]:
        warn(warning)
    write_files(loaded, table, csv, report)
    if table["heat_rate"].isna().any():
        raise typer.Exit(1)


def _choose(
    path: Path, study: "Study | None", flags: dict[str, str | None], interface: str | None, as_json: bool
) -> None:
    from ..models import allowed_resistance
    from ..optimize.catalogue import duty_of, select
    from ..reading.units import parse_quantity
    from ..study.columns import readable
    from .output import say, show, warn

    duty = duty_of(study) if study else {}
    for name, like in (
        ("power", "base.power"),
        ("limit", "base.temperature"),
        ("ambient", "flow.temperature"),
    ):
        if flags[name] or name not in duty:
            duty[name] = read_flag(f"--{name}", flags[name], like)
    try:
        joint = parse_quantity(interface or 0, "resistance")
        if joint < 0:
            raise InputError("a resistance can't be negative. Give 0 or more.")
    except InputError as error:
        raise InputError(f"--interface {interface}: {error}") from None

    table = select(path, interface=joint, **duty)
    need = f"{duty['power']:g} W at {readable('base_temperature', duty['limit'])}"
    allowed = allowed_resistance(**duty) - joint
    show(table, as_json, title=f"{need} allows a heat sink of at most {allowed:.4g} K/W.")
    if not table["passes"].any():
        best = table.iloc[0]
        warn(f"No heat sink passes. The best, {best['name']}, can take {best['greatest_power']:.4g} W.")
        raise typer.Exit(1)
    if not as_json:
        say(f"Passing: {table['passes'].sum()} of {len(table)}.")
