"""`finsweep schema`: the study file's JSON Schema."""

import json


def schema_text() -> str:
    from ..study.json_schema import study_schema

    return json.dumps(study_schema(), separators=(",", ":")) + "\n"


def command() -> None:
    """Print the study file's JSON Schema, with which an editor completes keys and shows their units."""
    print(schema_text(), end="")
