"""`finsweep fin`: one fin, from the command line alone."""

import warnings
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from ..errors import InputError
from .flags import read_flag

if TYPE_CHECKING:
    from ..models.fins import Fin
    from ..models.profiles import ProfiledFin

_STATIONS = 11
_TIPS = ("convecting", "adiabatic", "corrected", "infinite")


def _option(text: str, *names: str) -> Any:
    return typer.Option(*names, help=text, show_default=False)


def _choice(flag: str, given: str, choices: tuple[str, ...]) -> str:
    word = given.strip().lower().removesuffix("-length")
    if word not in choices:
        raise InputError(f"{flag} {given}: use one of {', '.join(choices)}.")
    return word


def _conductivity(given: str | None) -> float:
    from ..design.materials import MATERIALS, material_name

    if given and given[0].isalpha() and given.lower() not in ("nan", "inf"):
        try:
            return MATERIALS[material_name(given)].conductivity
        except InputError:
            raise InputError(
                f"--conductivity {given}: give W/(m K), or one of {', '.join(MATERIALS)}."
            ) from None
    return read_flag("--conductivity", given, "solid.conductivity")


def _solve(
    profile: str, tip: str, thickness: float, length: float | None, height: float, k: float, h: float
) -> "Fin | ProfiledFin":
    from ..models.fins import Fin, Tip
    from ..models.profiles import profiled_fin

    if profile != "uniform":
        if tip in ("infinite", "corrected"):
            raise InputError(
                f"--tip {tip} is for a uniform fin, and a {profile} one ends in a point. Remove it."
            )
        return profiled_fin(profile, thickness, height, k, h, length)
    if length is None:
        return Fin.pin(thickness, height, k, h, cast(Tip, tip))
    return Fin.plate(thickness, length, height, k, h, cast(Tip, tip))


def command(
    shape: Annotated[str | None, _option("plate or pin. By default, a pin if --diameter is given.")] = None,
    diameter: Annotated[str | None, _option("A pin's diameter at its base.")] = None,
    thickness: Annotated[str | None, _option("A plate's thickness at its base.")] = None,
    length: Annotated[str | None, _option("A plate's length along the base.")] = None,
    height: Annotated[str | None, _option("From the base to the tip.")] = None,
    conductivity: Annotated[str | None, _option("W/(m K), or a material's name.")] = None,
    h: Annotated[str | None, _option("Heat transfer coefficient, W/(m2 K).", "--h")] = None,
    base: Annotated[str | None, _option("Temperature of the base.")] = None,
    ambient: Annotated[str | None, _option("Temperature of the fluid.")] = None,
    tip: Annotated[str, typer.Option(help=", ".join(_TIPS) + ".")] = "convecting",
    profile: Annotated[
        str, typer.Option(help="uniform, triangular, parabolic, convex, gaussian.")
    ] = "uniform",
    as_json: Annotated[bool, typer.Option("--json", help="Print one object, in SI.")] = False,
) -> None:
    """One fin's heat rate, efficiency, effectiveness and temperature profile.

    `finsweep fin --diameter 4mm --height 50mm --conductivity 200 --h 70 --base 50C --ambient 20C`
    """
    from ..models.profiles import PROFILES
    from ..models.ranges import RangeWarning
    from .output import print_json

    shape = _choice("--shape", shape or ("pin" if diameter else "plate"), ("plate", "pin"))
    tip, profile = _choice("--tip", tip, _TIPS), _choice("--profile", profile, tuple(PROFILES))
    if shape == "pin":
        if thickness or (length and height):
            raise InputError("a pin takes --diameter and --height. Remove --thickness and --length.")
        # Textbooks call a pin's height its length.
        size, along, height = read_flag("--diameter", diameter, "fins.diameter"), None, height or length
    else:
        if diameter:
            raise InputError("a plate takes --thickness, --length and --height. Remove --diameter.")
        size = read_flag("--thickness", thickness, "fins.thickness")
        along = read_flag("--length", length, "fins.length")
    endless = tip == "infinite" and height is None
    reach = 1.0 if endless else read_flag("--height", height, "fins.height")
    k, coefficient = _conductivity(conductivity), read_flag("--h", h, "flow.h")
    hot, cold = (
        read_flag("--base", base, "base.temperature"),
        read_flag("--ambient", ambient, "flow.temperature"),
    )

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RangeWarning)
        fin = _solve(profile, tip, size, along, reach, k, coefficient)
    notes = [str(each.message) for each in caught if each.category is RangeWarning]
    m = (coefficient / k * (4 / size if along is None else 2 / size + 2 / along)) ** 0.5
    if endless:
        reach = 5 / m  # by then under 1 % of the excess is left
    elif tip == "infinite" and m * reach < 2.65:
        notes.append(f"m H is {m * reach:.2g}, and a fin counts as infinite, to 1 %, only above 2.65")
    stations = [reach * index / (_STATIONS - 1) for index in range(_STATIONS)]
    temperatures = [cold + (hot - cold) * float(fin.profile(x)) for x in stations]
    result = {
        "heat_rate": fin.heat_rate(hot - cold),
        "bare_heat_rate": coefficient * fin.section * (hot - cold),
        "thermal_resistance": 1 / fin.conductance,
        "efficiency": None if endless else fin.efficiency,
        "effectiveness": fin.effectiveness,
        "m": m,
        "tip_temperature": cold if endless else temperatures[-1],
        "model_in_range": not notes,
        "model_note": "; ".join(notes),
        "profile": [{"x": x, "temperature": value} for x, value in zip(stations, temperatures, strict=True)],
    }
    if as_json:
        print_json(result)
    else:
        _print(result)


def _print(result: dict[str, Any]) -> None:
    from ..study.columns import readable
    from .output import print_grid, say, warn

    lines = [
        ("Heat rate", readable("heat_rate", result["heat_rate"])),
        ("Without the fin", readable("heat_rate", result["bare_heat_rate"])),
        ("Thermal resistance", readable("thermal_resistance", result["thermal_resistance"])),
        ("Efficiency", readable("fin_efficiency", result["efficiency"])),
        ("Effectiveness", readable("effectiveness", result["effectiveness"])),
        ("m", f"{result['m']:.4g} 1/m"),
        ("Tip temperature", readable("base_temperature", result["tip_temperature"])),
    ]
    print_grid(("", ""), [line for line in lines if line[1]], left=(0, 1))
    say()
    print_grid(
        ("From the base, mm", "Temperature, °C"),
        [(f"{1e3 * point['x']:.4g}", f"{point['temperature'] - 273.15:.2f}") for point in result["profile"]],
    )
    if result["model_note"]:
        warn(f"Outside the model's range: {result['model_note']}.")
