"""The source keeps the shape that docs/architecture.md describes."""
import re

from program import ROOT

ARCHITECTURE = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
LAYERS = re.findall(r"^\| `src/(?!python)(\w+)` \|", ARCHITECTURE, re.MULTILINE)


def sources(layer):
    return {path: path.read_text(encoding="utf-8") for path in (ROOT / "src" / layer).rglob("*.[ch]")}


def test_includes_point_one_way():
    assert {*LAYERS, "python"} == {folder.name for folder in (ROOT / "src").iterdir()}
    for depth, layer in enumerate(LAYERS):
        for path, text in sources(layer).items():
            assert set(re.findall(r'#include "(\w+)/', text)) <= set(LAYERS[depth:]), path


def test_the_library_reads_no_options_opens_no_files_and_prints_nothing():
    for layer in LAYERS[LAYERS.index("io") + 1:]:
        for path, text in sources(layer).items():
            assert not re.search(r"\b(PetscOptions\w+|getenv|f?open|f?printf|f?puts|PetscF?Printf)\(", text), path
