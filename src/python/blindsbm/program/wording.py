"""The program's messages in Python's words: `n_clusters=3` where it says -groups 3."""
from __future__ import annotations

import re
from functools import lru_cache
from typing import Any, Mapping

from .launch import launch

HELP_LINE = re.compile(r"  -(\w+)(?: (\S+))?  ")
MENTION = re.compile(r"(?<![^\s(`])-([a-z]\w*)(?: ([\w.,|+-]*\w))?")
# A number or a list of numbers, or a placeholder such as K or N1,N2.
VALUE = re.compile(r"[-+.,\de]*\d|[A-Z][A-Z\d,.]*")


@lru_cache(maxsize=None)
def catalog(command: str) -> dict[str, str]:
    """A command's options, each with the values that its help gives. A flag has none."""
    matches = map(HELP_LINE.match, launch([command, "--help"]))
    return {match[1]: match[2] or "" for match in matches if match}


class Wording:
    """`keywords` names the options that Python calls otherwise, and `phrases` replaces patterns of any kind."""

    def __init__(self, command: str, keywords: Mapping[str, str], phrases: Mapping[str, str]) -> None:
        self.command = command
        self.keywords = keywords
        self.phrases = phrases

    def mention(self, match: re.Match[str]) -> str:
        option, following = match[1], match[2] or ""
        values = catalog(self.command).get(option)
        if values is None:
            return match[0]
        keyword, rest = self.keywords.get(option, option), match[0][len(option) + 1:]
        if not values:
            return f"`{keyword}`{rest}" if following in ("takes", "cannot") else f"`{keyword}=True`{rest}"
        if VALUE.fullmatch(following):
            return f"`{keyword}=[{following}]`" if "," in following else f"`{keyword}={following}`"
        if following and set(following.split("|")) <= set(values.split("|")):
            return " or ".join(f'`{keyword}="{word}"`' for word in following.split("|"))
        return f"`{keyword}`{rest}"

    def sentence(self, text: str) -> str:
        for pattern, phrase in self.phrases.items():
            text = re.sub(pattern, phrase, text)
        return MENTION.sub(self.mention, text).replace("``", "`")

    def throughout(self, value: Any) -> Any:
        """A part of a JSON document, with all its sentences reworded."""
        if isinstance(value, dict):
            return {key: self.throughout(item) for key, item in value.items()}
        if isinstance(value, list):
            return [self.throughout(item) for item in value]
        return self.sentence(value) if isinstance(value, str) else value
