"""The manual's pages, and the code that they show."""
import re

from program import ROOT

PAGES = {page.name: page for page in [*sorted(ROOT.glob("[A-Z]*.md")), *sorted((ROOT / "docs").glob("*.md"))]}
TEXT = {name: page.read_text(encoding="utf-8") for name, page in PAGES.items()}


def fenced(name):
    """The language and the text of each block of a page."""
    return re.findall(r"^ *```(\w*)\n(.*?)^ *```", TEXT[name], re.MULTILINE | re.DOTALL)


def blocks(name, language):
    return [text for kind, text in fenced(name) if kind == language]
