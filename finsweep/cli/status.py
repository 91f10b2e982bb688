"""`finsweep status`: how far a running or stopped sweep is."""

from collections import Counter

from ..runner.locks import Holder, is_held
from ..runner.state import DOING, FINISHED, CaseState
from .options import AsJson, SetOption
from .output import say, show
from .saved import StudyOrFolder, find_results

_SHOWN = ("State", "Iteration", "heat_rate", "pressure_drop")


def command(source: StudyOrFolder, overrides: SetOption = None, as_json: AsJson = False) -> None:
    """Show each case's state, iteration and current heat rate."""
    from ..api.stored import study_status

    folder, study = find_results(source, overrides)
    started, running = folder.manifest.exists(), is_held(folder.lock)
    table = study_status(study or folder.path)
    if as_json:
        show(table, as_json=True)
        return
    keys = [key for key in table.columns if key not in CaseState.__dataclass_fields__]
    shown = table.rename(columns={"state": "State", "iteration": "Iteration"})
    show(shown, columns=[*(keys or ["case"]), *_SHOWN], title=study.name if study else folder.path.name)
    for row in table[table["state"] == "failed"].itertuples():
        say(f"{row.case} failed: {row.note}")
    counts = ", ".join(f"{count} {name}" for name, count in Counter(table["state"]).items())
    if running:
        holder = Holder.read(folder.lock)
        say(f"Running{f' as process {holder.pid} on {holder.host}' if holder else ''}: {counts}.")
    elif table["state"].isin(DOING.values()).any():
        say(f"Jobs are running: {counts}.")
    elif table["state"].isin(FINISHED).all():
        say(f"Finished: {counts}.")
    elif started:
        say(f"Stopped: {counts}. The same `finsweep run` carries on.")
    else:
        say(f"Not started: there is nothing in {folder.path}.")
