"""`finsweep report`: the table and the report again, from stored results."""

from ..results.manifest import Manifest
from ..runner.prepare import unfinished
from .options import AsJson, SetOption
from .output import warn
from .run import conclude
from .saved import StudyOrFolder, find_results


def command(source: StudyOrFolder, overrides: SetOption = None, as_json: AsJson = False) -> None:
    """Write the table and the report from the cases finished so far. It needs no OpenFOAM."""
    from ..api.stored import write_report

    folder, _ = find_results(source, overrides)
    write_report(folder.path)
    cases = Manifest.load(folder.path).designs
    if left := unfinished(folder, cases):
        warn(f"{len(left)} of {len(cases)} cases are not finished, and are listed as pending.")
    conclude(folder, as_json=as_json)
