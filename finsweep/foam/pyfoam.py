"""The parts of PyFoam that finsweep uses, with its side effects turned off."""

import io
import os
from collections.abc import Callable

# On import PyFoam runs tput twenty times, for colours that nothing here prints.
_popen, os.popen = os.popen, lambda *_: io.StringIO()  # type: ignore[assignment]
try:
    from PyFoam.Execution.BasicRunner import BasicRunner
    from PyFoam.RunDictionary.ParameterFile import ParameterFile
finally:
    os.popen = _popen

__all__ = ["ParameterFile", "Runner"]


class Runner(BasicRunner):  # type: ignore[misc]
    def __init__(self, command: str, on_line: Callable[[str], object]) -> None:
        # PyFoam joins its arguments into one shell command, unquoted. Its control server stays off.
        super().__init__(
            argv=["exec", command], silent=True, server=False, noLog=True, writeState=False, logname="run"
        )
        self._on_line = on_line
        self.trouble: BaseException | None = None

    def lineHandle(self, line: str) -> None:
        if not isinstance(self.run.output, io.BufferedReader):
            self.run.output = io.BufferedReader(self.run.output)  # or it reads byte by byte
            self.run.stopTimer()  # which polls the program's memory
        try:
            if not self.trouble:
                self._on_line(line)
        except Exception as error:  # raised from here, it would leave the program running
            self.trouble = error
            self.run.run.terminate()

    def stopHandle(self) -> None:
        self.run.stopTimer()
