"""The source keeps the shape that docs/architecture.md describes."""
import ast
import graphlib
import re
import subprocess

import pytest

from program import BUILD, ROOT

SOURCE = ROOT / "src"
ARCHITECTURE = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
LAYERS = re.findall(r"^\| `src/(?!python)(\w+)` \|", ARCHITECTURE, re.MULTILINE)
# Linux tells that only through /proc and /sys.
ASK_FOR_FREE_MEMORY = ("core/memory", "core/cgroup")


def sources(layer):
    return {path: path.read_text(encoding="utf-8") for path in (SOURCE / layer).rglob("*.[ch]")}


def unit(path):
    """A C file and its header count as one."""
    return str(path.relative_to(SOURCE).with_suffix(""))


def cycles(uses):
    """Rings of files that use one another, each broken in turn to find the next."""
    uses = {user: set(used) - {user} for user, used in uses.items()}
    found = []
    while True:
        try:
            graphlib.TopologicalSorter(uses).prepare()
            return found
        except graphlib.CycleError as error:
            ring = error.args[1][::-1]
            found.append(" -> ".join(ring))
            uses[ring[0]].remove(ring[1])


def includes():
    uses = {}
    for layer in LAYERS:
        for path, text in sources(layer).items():
            names = re.findall(r'^# *include "(\w+/.*)\.\w+"', text, re.MULTILINE)
            uses.setdefault(unit(path), set()).update(names)
    return uses


def calls():
    """From the object files, since a shared header can hide who calls whom."""
    home, wanted = {}, {}
    objects = [f"{unit(path)}.o" for path in SOURCE.rglob("*.c")]
    for line in subprocess.check_output(["nm", "-gPA", *objects], cwd=BUILD / "obj/src", text=True).splitlines():
        file, name, kind, *_ = line.split()
        if kind == "U":
            wanted.setdefault(file.removesuffix(".o:"), set()).add(name)
        elif kind in "TiDRB":
            home[name] = file.removesuffix(".o:")
    return {user: {home[name] for name in names if name in home} for user, names in wanted.items()}


def imports():
    """The package's own __init__.py only passes names on."""
    uses = {}
    for path in SOURCE.glob("python/blindsbm/**/[!_]*.py"):
        statements = [node for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
                      if isinstance(node, ast.ImportFrom) and node.level]
        modules = [(path.parents[node.level - 1].joinpath(*(node.module or "").split(".")), alias.name)
                   for node in statements for alias in node.names]
        uses[unit(path)] = {unit(module / name if module.is_dir() else module) for module, name in modules}
    return uses


def test_a_ring_is_found():
    assert cycles({"a": {"a", "b"}, "b": {"c"}}) == []
    ring, = cycles({"a": {"b"}, "b": {"c"}, "c": {"a", "d"}})
    assert "a -> b" in ring and set(ring.split(" -> ")) == {"a", "b", "c"}


def test_includes_go_one_way_between_folders():
    assert {*LAYERS, "python"} == {folder.name for folder in SOURCE.iterdir()}
    for user, used in includes().items():
        allowed = LAYERS[LAYERS.index(user.split("/")[0]):]
        assert {name.split("/")[0] for name in used} <= set(allowed), user


def includes_and_calls():
    called = calls()
    return {user: used | called.get(user, set()) for user, used in includes().items()}


@pytest.mark.parametrize("relation", [includes_and_calls, imports])
def test_no_files_use_each_other(relation):
    uses = relation()
    assert sum(map(len, uses.values())) > len(uses)
    assert cycles(uses) == []


def test_the_library_reads_no_options_opens_no_files_and_prints_nothing():
    for layer in LAYERS[LAYERS.index("io") + 1:]:
        for path, text in sources(layer).items():
            assert not re.search(r"\b(PetscOptions\w+|f?printf|f?puts|PetscF?Printf)\(", text), path
            assert unit(path) in ASK_FOR_FREE_MEMORY or not re.search(r"\b(getenv|f?open)\(", text), path
