"""From a folder of results to the files of its figures and report."""
from __future__ import annotations

import os
import warnings
from pathlib import Path

from .draw import style
from .errors import Refusal
from .read import paper, run, scaling, sweep
from .report import page
from .report.experiments import paper_section, scaling_section, sweep_section
from .report.partition import run_sections


def sections_of(folder: Path) -> list[page.Section]:
    """Commands share a folder by default, so report on all that is there."""
    if not folder.is_dir():
        raise Refusal(f"{folder}: not a folder; name the folder that blindsbm's -output named")
    sections = []
    if any((folder / name).exists() for name in run.FILES):
        sections += run_sections(run.load(folder))
    if (folder / sweep.FILE).exists():
        sections.append(sweep_section(sweep.load(folder)))
    if (folder / scaling.FILE).exists():
        sections.append(scaling_section(scaling.load(folder)))
    panels = paper.load(folder)
    if panels:
        sections.append(paper_section(panels))
    if not sections:
        raise Refusal(f"{folder}: holds no result.json, {sweep.FILE} or {scaling.FILE}; name the -output folder of a "
                      "finished `blindsbm infer`, `run` or `sweep`")
    return sections


def write_whole(path: Path, content: bytes) -> None:
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_all(output: Path, files: dict[str, bytes]) -> None:
    try:
        output.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            write_whole(output / name, content)
    except OSError as error:
        raise Refusal(f"{output}: cannot write there ({error.strerror}); name another folder with -output") from error


def publish(folder: Path, output: Path, extension: str) -> tuple[Path, int]:
    """Write nothing until all is drawn. Return the report's path and the number of figures."""
    # A name in a script that the font lacks is drawn as boxes; the report's tables show it properly.
    warnings.filterwarnings("ignore", message="Glyph .* missing|Matplotlib currently does not support")
    style.apply()
    sections = sections_of(folder)
    pictures = [part for section in sections for part in section.parts if isinstance(part, page.Picture)]
    files = {f"{picture.name}.{extension}": picture.png if extension == "png" else style.render(picture.figure, "pdf")
             for picture in pictures}
    files["report.html"] = page.document(folder.resolve().name, sections).encode()
    write_all(output, files)
    return output / "report.html", len(pictures)
