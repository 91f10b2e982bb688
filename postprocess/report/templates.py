"""The pages' templates. Everything that goes into them is escaped, unless it is `Markup`."""

import re
from importlib.resources import files
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined


def render(template: str, **values: Any) -> str:
    loader = FileSystemLoader(str(files("finsweep.templates") / "report"))
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["unbroken"] = lambda text: re.sub(r"(?<=\d) (?=%|mm|°C|K|Pa|W|m/s)", "\u00a0", text)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    return environment.get_template(template).render(**values)
