"""Progress on standard error: a live view on a terminal, plain lines in a log."""

import time
from collections.abc import Mapping
from contextlib import suppress

from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from ..design import Design
from ..results.folder import Folder
from .state import CaseState, case_state

_LINE_SECONDS = 30  # between plain lines about one solve


def describe(state: CaseState) -> str:
    parts = [state.state]
    if state.is_active and state.note:
        parts[0] += f" ({state.note})"
    if state.iteration:
        parts.append(f"iteration {state.iteration}")
    parts += [
        f"{value:.4g} {unit}"
        for value, unit in ((state.heat_rate, "W"), (state.pressure_drop, "Pa"))
        if value
    ]
    return f"{', '.join(parts):16}  {state.case}"


class Progress:
    def __init__(self, folder: Folder, designs: Mapping[str, Design], *, forcing: bool) -> None:
        """With `forcing`, a case that is finished now may be run again."""
        self._folder, self._total = folder, len(designs)
        self._left = {case: design for case, design in designs.items() if folder.stages_left(case)}
        self._kept = {case: design for case, design in designs.items() if forcing and case not in self._left}
        self._console = Console(stderr=True, highlight=False, markup=False, emoji=False)
        self._live = Live(console=self._console, auto_refresh=False, transient=True)
        self._started = time.monotonic()
        self._said: dict[str, tuple[str, float]] = {}
        self._next_look = 0.0

    def __enter__(self) -> "Progress":
        if self._console.is_terminal:
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._next_look = 0.0
        self.update()
        with suppress(OSError):
            self._live.stop()

    def update(self) -> None:
        now = time.monotonic()
        if now < self._next_look:
            return
        # A terminal that was closed, or a log on a full disk, is no reason to stop solving.
        with suppress(OSError):
            self._look(now)
        # However many cases there are, looking at them takes no more than a hundredth of a core.
        self._next_look = now + max(1.0, 100 * (time.monotonic() - now))

    def _look(self, now: float) -> None:
        active = []
        self._left |= {
            case: self._kept.pop(case) for case in list(self._kept) if self._folder.stages_left(case)
        }
        for case, design in list(self._left.items()):
            if not self._folder.case_lock(case).exists():
                continue
            state = case_state(self._folder, case, design, running=True)
            if state.is_finished:
                del self._left[case]
                self._say(describe(state))
            elif state.is_active:
                active.append(state)
        if self._live.is_started:
            head = f"{self._prefix()} {'cases finished' if self._left else 'writing the results'}"
            lines = [
                Text(head, "bold"),
                *(Text(f"    {describe(state)}", no_wrap=True, overflow="ellipsis") for state in active),
            ]
            self._live.update(Group(*lines), refresh=True)
            return
        for state in active:
            said, when = self._said.get(state.case, ("", 0.0))
            if said != state.state or now - when > _LINE_SECONDS:
                self._said[state.case] = (state.state, now)
                self._say(describe(state))

    def _prefix(self) -> str:
        minutes, seconds = divmod(int(time.monotonic() - self._started), 60)
        return f"{minutes:3}:{seconds:02} [{self._total - len(self._left)}/{self._total}]"

    def _say(self, line: str) -> None:
        line = f"{self._prefix()} {line}"
        if self._live.is_started:
            self._console.print(line, no_wrap=True, overflow="ellipsis")
        else:
            self._console.print(line, soft_wrap=True)
