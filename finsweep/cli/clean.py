"""`finsweep clean`: delete the results of designs that have left the study."""

import sys
from typing import Annotated

import typer

from .options import SetOption
from .output import say
from .saved import StudyOrFolder, find_results


def command(
    source: StudyOrFolder,
    overrides: SetOption = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", "-n", help="Only list them.")] = False,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Don't ask first.")] = False,
) -> None:
    """Delete the cases that are neither in the study nor in its last run."""
    from ..api.stored import clean_results

    folder, study = find_results(source, overrides)
    unused = clean_results(study or folder.path, dry_run=True)
    if not unused:
        say(f"Nothing to clean: every case in {folder.path} is in use.")
        return
    size = sum(path.lstat().st_size for case in unused for path in case.rglob("*"))
    what = f"{len(unused)} case{'s' if len(unused) > 1 else ''} ({size / 1e6:.0f} MB)"
    say("\n".join(map(str, unused)))
    if dry_run:
        say(f"Would delete {what}.")
    elif yes or not sys.stdin.isatty() or typer.confirm(f"Delete {what}?"):
        clean_results(study or folder.path, among=unused)
        say(f"Deleted {what}.")
