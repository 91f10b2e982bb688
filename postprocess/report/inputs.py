"""The report's account of the tables that a study names."""

from markupsafe import Markup

from ..compare.cases import Results


def inputs_section(results: Results, best: list[int]) -> Markup:
    """The body of the section, or nothing for a study that names no table."""
    return Markup()
