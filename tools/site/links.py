"""Check a built site: every internal link and anchor exists, and nothing loads from elsewhere."""

from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit


class _Page(HTMLParser):
    """The ids of a page, the addresses it links to, and those that it loads."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.ids: set[str | None] = set()
        self.links: set[str] = set()
        self.loads: set[str] = set()
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        values = dict(attrs)
        self.ids.add(values.get("id"))
        if address := values.get("href") or values.get("src"):
            is_loaded = "src" in values or values.get("rel") == "stylesheet"
            (self.loads if is_loaded else self.links).add(address)


def _fault(address: str, path: Path, site: Path, pages: dict[Path, _Page]) -> str | None:
    url = urlsplit(address)
    if url.scheme or url.netloc:
        return "is loaded from elsewhere" if url.netloc and address in pages[path].loads else None
    target = (path.parent / unquote(url.path)).resolve() if url.path else path
    if target.is_dir():
        target /= "index.html"
    if not target.is_relative_to(site):
        return "leaves the site"
    if not target.is_file():
        return "does not exist"
    if url.fragment and target in pages and unquote(url.fragment) not in pages[target].ids:
        return "has no such anchor"
    return None


def broken_links(site: Path) -> list[str]:
    """One line for each address at fault."""
    site = site.resolve()
    pages = {path: _Page(path) for path in sorted(site.rglob("*.html"))}
    return [
        f"{path.relative_to(site).as_posix()}: {address} {fault}"
        for path, page in pages.items()
        for address in sorted(page.links | page.loads)
        if (fault := _fault(address, path, site, pages))
    ]
