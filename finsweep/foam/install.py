"""Find a usable OpenFOAM on this machine."""

import os
import re
import shlex
import shutil
import subprocess
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from glob import glob
from pathlib import Path

from ..errors import InputError

SOLVER, FLOW_SOLVER, BUOYANT_FLOW_SOLVER = "chtMultiRegionSimpleFoam", "simpleFoam", "rhoSimpleFoam"
OLDEST = 1912
DEBIAN_PROJECT = Path("/usr/share/openfoam")
# openfoam.com's packages and default builds, which are not on the PATH until this file is sourced.
PACKAGES = ("/usr/lib/openfoam/openfoam[0-9]*/etc/bashrc", "/opt/OpenFOAM-v[0-9]*/etc/bashrc")
OWN_FOLDER = Path("/proc/self/cwd")
HOW_TO_INSTALL = (
    "On Debian or Ubuntu, run `sudo apt-get install openfoam`. Elsewhere, install a release from "
    f"openfoam.com (v{OLDEST} or later) and load it, or set FINSWEEP_OPENFOAM_SETUP to the command that "
    "loads it. `finsweep estimate` works without OpenFOAM."
)


@dataclass(frozen=True)
class OpenFOAM:
    environment: dict[str, str]
    prefix: tuple[str, ...] = ()  # such as a container's `exec` command

    def version(self) -> str:
        """Starts the solver to ask. A release that finsweep can't use is an InputError."""
        return _version([*self.prefix, SOLVER], self.environment)


def find_openfoam() -> OpenFOAM:
    return _find(tuple(os.environ.items()))


@cache
def _find(variables: tuple[tuple[str, str], ...]) -> OpenFOAM:
    environment = _loaded(dict(variables))
    try:
        prefix = tuple(shlex.split(environment.get("FINSWEEP_OPENFOAM_PREFIX", "")))
    except ValueError as error:
        raise InputError(f"FINSWEEP_OPENFOAM_PREFIX is not a command: {error}.") from None
    search = environment.get("PATH", "")
    program = shutil.which(prefix[0] if prefix else SOLVER, path=search)
    if not program and prefix:
        raise InputError(f"FINSWEEP_OPENFOAM_PREFIX names `{prefix[0]}`, which was not found.")
    release = environment.get("WM_PROJECT_VERSION", "")
    if not prefix and (
        re.fullmatch(r"\d{1,2}(\.\w+)*|dev", release)
        or (not program and shutil.which("foamRun", path=search))
    ):
        raise InputError(
            f"The OpenFOAM that is loaded ({release or 'with foamRun'}) is from openfoam.org, "
            f"whose solvers and files differ. {HOW_TO_INSTALL}"
        )
    if not program:
        raise InputError(f"OpenFOAM was not found: {SOLVER} is not on the PATH. {HOW_TO_INSTALL}")
    if not prefix and "WM_PROJECT_DIR" not in environment and (DEBIAN_PROJECT / "etc/controlDict").exists():
        # All that Debian's package needs. Its bashrc prints errors.
        environment["WM_PROJECT_DIR"] = str(DEBIAN_PROJECT)
    return OpenFOAM(environment, prefix)


def _loaded(environment: dict[str, str]) -> dict[str, str]:
    """The environment after the user's setup command, run in the lenient shell that a bashrc needs."""
    setup = environment.get("FINSWEEP_OPENFOAM_SETUP", "").strip()
    if not setup and not environment.get("FINSWEEP_OPENFOAM_PREFIX") and not _has_solver(environment):
        newest = max((path for place in PACKAGES for path in glob(place)), key=_release, default="")  # noqa: PTH207
        setup = newest and f"source {shlex.quote(newest)}"
    if not setup:
        return environment
    script = (
        "type module >/dev/null 2>&1 || . /etc/profile.d/modules.sh 2>/dev/null\n"
        if "module" in setup
        else ""
    )
    script += f"{{ eval {shlex.quote(setup)}; }} >&2; env -0"
    environment = {name: value for name, value in environment.items() if name != "SHELLOPTS"}
    done = subprocess.run(
        ["bash", "-c", script], env=environment, capture_output=True, stdin=subprocess.DEVNULL
    )
    loaded = dict(entry.split("=", 1) for entry in os.fsdecode(done.stdout).split("\0") if "=" in entry)
    if not loaded.get("FINSWEEP_OPENFOAM_PREFIX") and not _has_solver(loaded):
        said = done.stderr.decode(errors="replace").strip()[-300:]
        raise InputError(
            f"OpenFOAM was not found after FINSWEEP_OPENFOAM_SETUP (`{setup}`). {said} {HOW_TO_INSTALL}"
        )
    return loaded


def _has_solver(environment: dict[str, str]) -> bool:
    return bool(shutil.which(SOLVER, path=environment.get("PATH", "")))


def _release(bashrc: str) -> list[str]:
    return re.findall(r"\d+", Path(bashrc).parents[1].name)


def _version(command: list[str], environment: dict[str, str]) -> str:
    done = subprocess.run(
        [*command, "-help"],
        env=environment,
        capture_output=True,
        text=True,
        errors="replace",
        stdin=subprocess.DEVNULL,
    )
    said = done.stdout + done.stderr
    if "openfoam.org" in said:
        raise InputError(f"The OpenFOAM found is from openfoam.org, whose files differ. {HOW_TO_INSTALL}")
    found = re.search(r"Using: .*?(\d{4})", said)
    if done.returncode or not found:
        raise InputError(f"OpenFOAM's {SOLVER} does not start: {said.strip()[-300:]} {HOW_TO_INSTALL}")
    if int(found[1]) < OLDEST:
        raise InputError(f"OpenFOAM v{found[1]} is too old. {HOW_TO_INSTALL}")
    return f"v{found[1]}"


def logged_version(log: Path) -> str:
    """The release that wrote a program's log, such as `v1912`. Empty if the log does not say."""
    with suppress(OSError), log.open(errors="replace") as stream:
        if found := re.search(r"^Build .*OPENFOAM=(\d{4})", stream.read(4000), re.MULTILINE):
            return f"v{found[1]}"
    return ""


def awkward_character(folder: Path) -> str:
    """The first character of the path that OpenFOAM would drop or expand, or an empty string."""
    found = re.search(r"""[\s"'$\\]""", str(folder.resolve()))
    return found[0] if found else ""


def check_path(folder: Path) -> None:
    if (found := awkward_character(folder)) and not OWN_FOLDER.exists():
        what = "a space" if found.isspace() else f"the character {found}"
        raise InputError(
            f"OpenFOAM can't run in {folder.resolve()}, because that path has {what}. Run finsweep from a "
            "folder without one; the study file can stay where it is."
        )
