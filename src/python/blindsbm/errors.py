"""What can go wrong."""


class InputError(ValueError):
    """Bad settings or data. The message names the cause and the cure."""


class ProgramError(RuntimeError):
    """The program could not be started, or failed for a reason that does not lie in the input."""


class BlindSBMWarning(UserWarning):
    """There is a result, but also a reason to look at it twice."""
