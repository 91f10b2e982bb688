"""The parts of PyFoam that finsweep uses, with its side effects turned off."""

import io
import os
from collections.abc import Callable
from pathlib import Path

# On import PyFoam runs tput twenty times, for colours that nothing here prints.
_popen, os.popen = os.popen, lambda *_: io.StringIO()  # type: ignore[assignment]
try:
    from PyFoam.Execution.BasicRunner import BasicRunner
    from PyFoam.Infrastructure import Logging
    from PyFoam.RunDictionary.ParameterFile import ParameterFile
    from PyFoam.RunDictionary.SolutionDirectory import SolutionDirectory
finally:
    os.popen = _popen

# Taken for set up already, its logger opens no file under HOME, which may not be writable.
Logging._definedLoggers.append("general")
Logging.foamLogger().disabled = True

__all__ = ["ParameterFile", "Runner"]


class Runner(BasicRunner):  # type: ignore[misc]
    """Runs a shell command for the case in `folder`, and hands each line of its output to `on_line`."""

    def __init__(self, command: str, folder: Path, on_line: Callable[[str], object]) -> None:
        self._folder, self._on_line = folder, on_line
        self.trouble: BaseException | None = None
        super().__init__(
            argv=[command], silent=True, server=False, noLog=True, writeState=False, logname="run"
        )

    def getSolutionDirectory(self, archive: None = None) -> SolutionDirectory:
        self.dir = str(self._folder)  # in place of this process's own folder
        return SolutionDirectory(self.dir, archive=archive, paraviewLink=False)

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
