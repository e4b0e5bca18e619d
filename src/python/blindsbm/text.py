"""Numbers and users' words, as text for a person."""
from __future__ import annotations

import math

MISSING = "\N{EN DASH}"


def printable(text: str) -> str:
    """Control characters, and bytes of a file name that are not UTF-8, would upset a terminal or an encoder."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "\N{REPLACEMENT CHARACTER}" for c in text)


def shown(value: object) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return MISSING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e4 <= abs(value) < 1e12 else f"{value:.4g}"
    return str(value)


def with_error(value: object, error: object) -> str:
    known = isinstance(error, float) and math.isfinite(error)
    return f"{shown(value)} ± {error:#.2g}".rstrip(".") if known else shown(value)
