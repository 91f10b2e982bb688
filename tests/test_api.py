"""The Python interface: its names, its examples, and a study run through it."""

import doctest
import importlib
import re
import subprocess
import sys
from threading import Event

import pytest

import finsweep
from tests.workspace import CHECKOUT, TINY, wait_until

PAGE = (CHECKOUT / "docs/python.md").read_text(encoding="utf-8")
WITH_EXAMPLES = [
    ".".join(
        ("finsweep", *path.relative_to(CHECKOUT).with_suffix("").parts[top == "finsweep" :])
    ).removesuffix(".__init__")
    for top in ("finsweep", "postprocess", "workflow")
    for path in sorted((CHECKOUT / top).rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_doctests(module):
    failed, attempted = doctest.testmod(importlib.import_module(module))
    assert attempted and not failed


def test_every_public_name_is_there_after_a_plain_import_and_is_documented():
    script = (
        "import finsweep as f; f.models.Fin; [getattr(f, name) for name in f.__all__]; f.estimate.__call__"
    )
    subprocess.run([sys.executable, "-P", "-c", script], check=True)
    assert [name for name in finsweep.__all__ if f"`{name}" not in PAGE] == []


@pytest.mark.parametrize(
    "path",
    [
        *(
            "study.Study",
            "study.study.Study",
            "study.Case",
            "study.load_study",
            "design.Design",
            "design.Fins",
        ),
        *("errors.InputError", "errors.CaseError", "runner.launch.RunError", "foam.programs.ProgramError"),
        *("rom.store.TooFewCases", "rom.predict", "runner.run_study", "models.RangeWarning"),
    ],
)
def test_released_import_paths_hold(path):
    module, _, name = path.rpartition(".")
    assert callable(getattr(importlib.import_module(f"finsweep.{module}"), name))


def test_the_pages_example_runs(workspace, solved):
    workspace.copy_results(solved)
    workspace.write_study(TINY + "optimize: {minimize: thermal_resistance}\n")
    script = "\n".join(re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)).replace("sink.yaml", "tiny.yaml")
    printed = workspace.run(sys.executable, "-P", "-c", script).stdout
    assert "converged" in printed and (workspace.path / "best.step").stat().st_size


def test_a_run_reports_its_progress_is_cancelled_and_carries_on(workspace, solved, monkeypatch):
    workspace.copy_results(solved, both=False)
    workspace.arrange("hold-solve")
    monkeypatch.chdir(workspace.path)
    monkeypatch.setenv("FINSWEEP_OPENFOAM_PREFIX", workspace.env["FINSWEEP_OPENFOAM_PREFIX"])
    study, cancel, seen = finsweep.load_study("tiny.yaml"), Event(), []

    def follow(states):
        seen.append([state.state for state in states])
        if workspace.is_held():
            cancel.set()

    assert finsweep.check_study(study).cases["finished"].tolist() == [True, False]
    with pytest.raises(finsweep.Cancelled):
        finsweep.run_study(study, report=False, progress=follow, cancel=cancel)
    assert seen[-1] == ["converged", "solving"]
    monkeypatch.chdir(workspace.controls)
    wait_until(lambda: not workspace.processes())
    assert finsweep.study_status(workspace.results)["state"].tolist() == ["converged", "stopped"]
    assert finsweep.read_results(workspace.results)["status"].tolist() == ["converged", "pending"]

    workspace.arrange(None)
    monkeypatch.chdir(workspace.path)
    finsweep.run_study(study, report=False, progress=follow)
    assert seen[-1] == ["converged", "converged"]
    assert finsweep.read_results(study)["heat_rate"][1] == pytest.approx(
        float(solved.rows()[1]["heat_rate"]), rel=2e-3
    )
    assert finsweep.clean_results(study) == []
