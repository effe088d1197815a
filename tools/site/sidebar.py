"""The sidebar follows the folders, so a new notebook or chapter needs no entry anywhere."""

from pathlib import Path
from typing import Any

from tools.site.pages import notebooks, title

# A folder that is not named here is titled by its own name.
_TITLES = {
    "guide": "User guide",
    "course": "The course",
    "independence": "Independence tests",
    "rules": "Orientation rules",
    "search": "The search",
    "analysis": "Analysing data",
}


def _section_title(folder: str) -> str:
    number, _, name = folder.partition("_") if folder[0].isdigit() else ("", "", folder)
    words = _TITLES.get(name, name.replace("_", " ").capitalize())
    return f"{number}. {words}" if number else words


def _place(folder: Path) -> tuple[bool, bool, str]:
    """The guide, then the pages about the course, then its numbered chapters."""
    return folder.name != "guide", folder.name[0].isdigit(), folder.name


def sidebar(nbs: Path) -> list[dict[str, Any]]:
    """The value of `website.sidebar.contents` in `_quarto.yml`."""
    paths = notebooks(nbs)

    def entries(folder: Path) -> list[dict[str, Any]]:
        inside = [path for path in paths if path.parent == folder]
        return [
            {"text": title(path).replace("`", ""), "href": path.relative_to(nbs).as_posix()}
            for path in inside
        ]

    folders = sorted({path.parent for path in paths} - {nbs}, key=_place)
    sections = [{"section": _section_title(f.name), "contents": entries(f)} for f in folders]
    return entries(nbs) + sections
