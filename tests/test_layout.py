"""The source keeps the shape that docs/architecture.md describes."""
import re

from program import ROOT

LAYERS = re.findall(r"^\| `src/(\w+)` \|", (ROOT / "docs/architecture.md").read_text(encoding="utf-8"), re.MULTILINE)


def sources(layer):
    return {path: path.read_text(encoding="utf-8") for path in (ROOT / "src" / layer).rglob("*.[ch]")}


def test_includes_point_one_way():
    assert {*LAYERS, "plot"} == {folder.name for folder in (ROOT / "src").iterdir()}
    for depth, layer in enumerate(LAYERS):
        for path, text in sources(layer).items():
            assert set(re.findall(r'#include "(\w+)/', text)) <= set(LAYERS[depth:]), path


def test_the_library_reads_no_options_opens_no_files_and_prints_nothing():
    for layer in LAYERS[LAYERS.index("estimate"):]:
        for path, text in sources(layer).items():
            assert not re.search(r"\b(PetscOptions\w+|getenv|f?open|f?printf|f?puts|PetscF?Printf)\(", text), path
