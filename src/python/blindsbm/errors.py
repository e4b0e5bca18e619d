"""The one kind of failure that is the user's to mend."""


class Refusal(Exception):
    """Bad options or input. The message names the file, the cause and the cure."""
