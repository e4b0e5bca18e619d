"""Runs blindsbm-plot, and reads its report."""
import base64
import subprocess
from html.parser import HTMLParser

from program import BUILD

PLOT = BUILD / "blindsbm-plot"


class Report(HTMLParser):
    """What a browser would find in a report: its tags, text, table rows, pictures and links."""

    def __init__(self, folder):
        super().__init__()
        self.tags, self.text, self.rows, self.pictures, self.links = set(), "", [], {}, []
        self.inside = None
        self.feed((folder / "report.html").read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        self.tags.add(tag)
        self.inside = tag
        self.links += [attributes[name] for name in ("src", "href") if name in attributes]
        if tag == "tr":
            self.rows.append([])
        if tag == "img":
            self.pictures[attributes["alt"]] = base64.b64decode(attributes["src"].split(",")[1])

    def handle_endtag(self, tag):
        self.inside = None

    def handle_data(self, data):
        self.text += data + "\n"
        if self.inside == "td":
            self.rows[-1].append(data)


def attempt(*words, command=(PLOT,), **options):
    return subprocess.run([*command, *words], capture_output=True, encoding="utf-8", timeout=300, **options)


def plot(folder, *words, **options):
    """Draw a folder, which must succeed without a complaint, and return its report."""
    done = attempt(folder, *words, **options)
    assert (done.returncode, done.stderr) == (0, "")
    return Report(folder)


def refusal(*words, **options):
    """Run a command that must fail with status 2 and one line, and return the line."""
    done = attempt(*words, **options)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
    assert done.stderr.startswith("blindsbm-plot: error: ")
    return done.stderr
