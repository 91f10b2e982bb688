"""The commands that solve nothing, and input that must be refused before anything is written."""

import json
import re
import subprocess
import sys

import pytest

import finsweep
from finsweep.cli import COMMANDS, main
from finsweep.study import shipped_studies
from tests.workspace import CHECKOUT, SNAKEMAKE, TINY


@pytest.fixture
def cli(workspace, monkeypatch, capsys):
    monkeypatch.chdir(workspace.path)
    monkeypatch.setenv("COLUMNS", "200")

    def call(*arguments, status=0):
        with pytest.raises(SystemExit) as exit_:
            main(arguments)
        printed = capsys.readouterr()
        assert exit_.value.code == status, printed
        return printed

    return call


@pytest.mark.parametrize("command", ["run", "check"])
@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("gap: 2 mm", "gap: -2 mm", "fins.gap"),
        ("offset: 0\nbase:", "offset: 0\n  hieght: 1 mm\nbase:", "fins.height"),
        ("height: 6 mm", "height: 6 kg", "6 kg"),
    ],
)
def test_bad_input_is_one_message_before_anything_is_written(cli, workspace, command, old, new, named):
    workspace.write_study(TINY.replace(old, new))
    message = cli(command, "tiny.yaml", status=2).err
    assert named in message and "tiny.yaml" in message and message.count("Error") == 1
    assert not (workspace.path / "results").exists()


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["run", "pins-50w"], "estimate"),
        (["run", "missing.yaml"], "demo"),
        (["run", "tiny.yaml", "--profile", "./nowhere"], "no such profile"),
        (["run", "tiny.yaml", "fins.rows=4"], "--set"),
        (["run", "tiny.yaml", "--cores", "0"], "--cores"),
        (["report", "tiny.yaml"], "finsweep run"),
        (["clean", "tiny.yaml"], "finsweep run"),
        (["init", "nothing"], "demo"),
    ],
)
def test_a_command_that_cannot_work_says_why(cli, workspace, arguments, named):
    assert named in cli(*arguments, status=2).err
    assert not (workspace.path / "results").exists()


def test_a_missing_openfoam_says_what_to_install(workspace):
    workspace.hide_openfoam()
    for command in ("run", "check"):
        assert "apt-get install openfoam" in workspace.finsweep(command, "tiny.yaml", status=2).stderr
    assert "apt-get install" in workspace.run(*SNAKEMAKE, "-c1", "--configfile", "tiny.yaml", status=2).stderr
    assert not (workspace.path / "results").exists()


def test_check_lists_the_cases_and_finds_openfoam(cli, workspace):
    printed = cli("check", "tiny.yaml").out
    assert "2 of 2 cases to solve" in printed and re.search(r"OpenFOAM v\d{4}", printed)
    assert not (workspace.path / "results").exists()


def test_check_foretells_the_cell_count_and_knows_what_is_finished(cli, solved, workspace):
    workspace.copy_results(solved, both=False)
    listed = json.loads(cli("check", "tiny.yaml", "--json").out)
    assert [row["finished"] for row in listed] == [True, False]
    assert [row["cells"] for row in listed] == pytest.approx(
        [float(r["cells"]) for r in solved.rows()], rel=0.2
    )


def test_check_warns_of_laminar_flow_at_a_turbulent_speed(cli):
    assert "kOmegaSST" in cli("check", "tiny.yaml", "--set", "flow.velocity=40").err


def test_check_accepts_a_study_for_the_models(cli):
    assert "2,000 designs" in cli("check", "pins-50w").out


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ("fins.offset=0.25", "symmetry"),
        ("base.thickness=0", "base.thickness"),
        ("solid.emissivity=0.8", "radiation"),
        ("base.interface_resistance=0.2 K cm2/W", "interface_resistance"),
        ("mesh.refinement=10", "cells"),
    ],
)
def test_check_accepts_what_estimate_does_and_says_why_run_would_not(cli, workspace, change, named):
    arguments = ("tiny.yaml", "--set", change, "--set", "fins.rows=40")
    cli("estimate", *arguments)
    printed = cli("check", *arguments)
    assert "is valid" in printed.out and named in printed.err
    assert named in cli("run", *arguments, status=2).err
    assert not (workspace.path / "results").exists()


def test_status_before_any_run(cli):
    assert "Not started" in cli("status", "tiny.yaml").out


def test_status_says_when_the_study_has_changed_since_its_run(cli, solved, workspace):
    workspace.copy_results(solved)
    assert not cli("status", "tiny.yaml").err
    workspace.write_study(TINY.replace("height: 6 mm", "height: 7 mm"))
    assert "differs" in cli("status", "tiny.yaml").err


@pytest.mark.parametrize("name", shipped_studies())
def test_init_copies_all_that_a_study_needs(cli, name):
    cli("init", name)
    assert finsweep.load_study(f"{name}.yaml").resolved == finsweep.load_study(name).resolved


def test_init_never_overwrites_an_edited_study(cli, workspace):
    (workspace.path / "demo.yaml").write_text("mine")
    assert "demo.yaml" in cli("init", "demo", status=2).err
    assert (workspace.path / "demo.yaml").read_text() == "mine"


def test_every_command_is_in_the_help_and_the_manual(cli):
    printed, manual = cli("--help").out, (CHECKOUT / "docs/commands.md").read_text()
    for name in (name for names in COMMANDS.values() for name in names):
        assert name in printed and re.search(f"`finsweep {name}[ `]", manual)


@pytest.mark.parametrize("module", ["finsweep.cli", "finsweep.workflow.stage", "finsweep.runner.sweep"])
def test_what_every_job_imports_stays_light(module):
    heavy = "{'CoolProp', 'gmsh', 'pandas', 'pint', 'pyvista'}"
    script = f"import sys, {module}; print(*{heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-P", "-c", script], text=True).strip() == ""
