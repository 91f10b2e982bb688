"""The result table as a reader meets it: cases by name, figures in display units, and their error bars."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from finsweep.mesh.grading import Floats
from finsweep.results.manifest import Manifest
from finsweep.study import Optimize, columns
from finsweep.study.goals import read_optimize

from .effects import Factor
from .errors import Errors

MOST_NAMED = 5  # keys in a case's name
NUMERICAL = ("mesh.", "solver.")  # keys that change how a design is solved, not the design
SOLVED = ("converged", "unsteady")
# Figures for one pitch favour a wide pitch, so designs of different pitch are compared per unit width.
_BY_WIDTH = {
    "resistance_by_width": ("Thermal resistance × width", "K mm/W", 1e3),
    "pumping_by_width": ("Pumping power per width", "W/m", 1.0),
}


def label(name: str) -> str:
    return _BY_WIDTH[name][0] if name in _BY_WIDTH else name if name == "FOM_dp" else columns.label(name)


def noun(name: str) -> str:
    """The label within a sentence."""
    text = label(name)
    first = text.split()[0].rstrip(",")
    plain = first.istitle() and first not in ("Nu", "Re", "Cf", "Colburn", "Fanning")
    return text[0].lower() + text[1:] if plain else text


def unit(name: str) -> tuple[str, float]:
    return _BY_WIDTH[name][1:] if name in _BY_WIDTH else columns.display_unit(name)


def heading(name: str) -> str:
    return f"{label(name)} ({unit(name)[0]})" if unit(name)[0] else label(name)


def display(name: str, value: Any, with_unit: bool = True) -> str:
    if name.startswith("FOM") and np.isfinite(value):
        return f"{value:.3f}"
    if name not in _BY_WIDTH:
        return columns.display(name, value, unit=with_unit)
    number = columns.display("Nu", value * unit(name)[1])
    return f"{number} {unit(name)[0]}" if number and with_unit else number


def celsius(temperature: float) -> str:
    return f"{temperature - 273.15:.1f} °C".replace("-", "−")


def percent(fraction: float, sign: str = "") -> str:
    return f"{100 * fraction:{sign}.{2 if abs(fraction) < 0.001 else 1}f} %".replace("-", "−")


def rough_percent(fraction: float) -> str:
    """An error bar deserves no more than two digits."""
    return percent(fraction) if fraction < 0.1 else f"{100 * fraction:.0f} %"


def count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'' if number == 1 else 's'}"


class Results:
    """Cases go by their position in `build_table`'s rows. Baselines outside the sweep come last."""

    def __init__(self, table: pd.DataFrame, manifest: Manifest) -> None:
        self.manifest, self.table = manifest, table.sort_index()
        every = (*manifest.rows, *manifest.baselines)
        self.rows = [every[n] for n in self.table.index]
        self.status: NDArray[np.str_] = self.table["status"].to_numpy(str)
        self.in_sweep: NDArray[np.bool_] = self.table.index.to_numpy() < len(manifest.rows)
        self.solved = np.isin(self.status, SOLVED)
        self.compared: NDArray[np.intp] = np.flatnonzero(self.solved & self.in_sweep)
        self.keys = [key for key in manifest.swept if self.table[key].nunique(dropna=False) > 1]

        designs = [self.rows[n].design for n in self.compared]
        per_pitch = any(design.base.width is None for design in designs)
        self.by_width = per_pitch and len({round(d.pitches * d.fins.pitch, 9) for d in designs}) > 1
        self.resistance = "resistance_by_width" if self.by_width else "thermal_resistance"
        self.pumping = "pumping_by_width" if self.by_width else "pumping_power"
        width = np.array([row.design.pitches * row.design.fins.pitch for row in self.rows])
        self.table = self.table.assign(
            resistance_by_width=self.table["thermal_resistance"] * width,
            pumping_by_width=self.table["pumping_power"] / width,
        )
        self.own_baselines = len({self.rows[n].baseline for n in self.compared} - {None}) > 1
        self.is_baseline = np.array([row.id == row.baseline for row in self.rows])

    @cached_property
    def goal(self) -> Optimize | None:
        stated = self.manifest.study.get("optimize")
        return stated and read_optimize(
            {name: stated[name] for name in ("minimize", "maximize", "subject_to")}
        )

    def values(self, name: str) -> Floats:
        """In SI, and NaN for a case that is not solved."""
        return np.where(self.solved, self.table[name].to_numpy(float), np.nan)

    def shown(self, name: str) -> Floats:
        return self.values(name) * unit(name)[1]

    @cached_property
    def errors(self) -> Errors:
        return Errors(self.rows, self.table)

    @cached_property
    def names(self) -> list[str]:
        """For example `#2 (offset 0.5, fin gap 2 mm)`."""
        return [self.name(n) for n in range(len(self.rows))]

    def name(self, n: int, beside: int | None = None) -> str:
        """Beside another case, only by the keys in which it differs."""
        own, other = self._phrases[n], () if beside is None else self._phrases[beside]
        phrases = [phrase for phrase in own if phrase not in other]
        start = "the same with " if 0 < len(phrases) < len(own) else ""
        text = ", ".join(phrases[:MOST_NAMED] + ["…"] * (len(phrases) > MOST_NAMED))
        return f"#{n + 1} ({start}{text})" if text else f"#{n + 1}"

    def marked(self, n: int, beside: int | None = None) -> str:
        return self.name(n, beside) + (" [unsteady]" if self.status[n] == "unsteady" else "")

    @cached_property
    def settings(self) -> list[str]:
        return [", ".join(phrases) for phrases in self._phrases]

    @cached_property
    def _phrases(self) -> list[list[str]]:
        nouns = {key: noun(key) for key in self.keys}
        return [
            [f"{nouns[key]} {display(key, row.keys[key])}" for key in self.keys if key in row.keys]
            for row in self.rows
        ]

    def factor(self, key: str) -> Factor:
        """In display units. A key that is text, or that some cases lack, is given as categories."""
        given = [row.keys.get(key) for row in self.rows]
        if all(isinstance(value, int | float) and not isinstance(value, bool) for value in given):
            return Factor(np.array(given, float) * unit(key)[1])
        texts = [display(key, value, with_unit=False) or "not set" for value in given]
        places = {text: n for n, text in enumerate(dict.fromkeys(texts))}
        return Factor(np.array([places[text] for text in texts], float), tuple(places))
