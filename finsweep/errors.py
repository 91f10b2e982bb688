"""The errors that a user is meant to read."""


class InputError(ValueError):
    """Bad input or a missing tool. The message names the cause and the remedy; the exit status is 2."""


class CaseError(RuntimeError):
    """One case could not be meshed or solved. It is recorded as `failed`, and the others go on."""


class TooFewCases(InputError):
    """The results are sound, but too few to fit a surrogate to."""


class RunError(RuntimeError):
    """A job ended without recording anything: it crashed, or was killed. The exit status is 1."""


class Cancelled(RunError):
    """The caller stopped the run. What has finished is kept, and the same call carries on."""
