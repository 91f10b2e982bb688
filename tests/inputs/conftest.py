import json
import shlex
from pathlib import Path

import pytest

from finsweep.cli import main

SINK = """\
fins: {thickness: 1 mm, height: 30 mm, length: 100 mm, count: 12}
base: {thickness: 3 mm, width: 40 mm, power: 40 W}
solid: aluminium-6063
flow: {temperature: 25 C, top: wall, fan: fan.csv}
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The current folder, with sink.yaml and its fan."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "160")
    Path("sink.yaml").write_text(SINK)
    Path("fan.csv").write_text("Q (CFM),dp (Pa)\n0,60\n10,35\n20,0\n")
    return tmp_path


@pytest.fixture
def run(capsys):
    """Runs a command line, and gives its output, parsed if it is JSON, and its warnings."""

    def finsweep(line, status=0):
        with pytest.raises(SystemExit) as stop:
            main(shlex.split(line))
        out, err = capsys.readouterr()
        assert stop.value.code == status, err
        return (json.loads(out) if "--json" in line and out else out), err

    return finsweep
