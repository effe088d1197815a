"""The site that `make docs` built with smalldocs, served on loopback and read in Chromium."""

import html
import re
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import pytest
from playwright.sync_api import expect

SITE = Path(__file__).parents[2] / "_docs"
LESSON = "4_rules/07_r1.html"


@pytest.fixture(scope="module")
def site():
    assert (SITE / "index.html").exists(), "Run `make docs` first."
    if not (SITE / "site_libs/smalldocs.js").exists():
        pytest.skip("these tests know the pages of smalldocs: make browser RENDERER=smalldocs")
    handler = partial(SimpleHTTPRequestHandler, directory=SITE)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture
def reader(browser, site):
    """A tab with a lesson open. It must do without the network, and without errors."""
    tab, faults = browser.new_page(viewport={"width": 1400, "height": 900}), []

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    tab.route(lambda url: not url.startswith(site), refuse)
    tab.on("pageerror", lambda error: faults.append(error))
    tab.goto(site + LESSON)
    yield tab
    tab.close()
    assert faults == []


def test_every_formula_of_the_site_renders(reader):
    expect(reader.locator(".katex").first).to_be_visible()
    pattern = r'class="math [^>]*>\\([(\[])(.*?)\\[)\]]</'
    formulas = [
        (path.name, html.unescape(text), opening == "[")
        for path in SITE.rglob("*.html")
        for opening, text in re.findall(pattern, path.read_text(encoding="utf-8"), re.S)
    ]
    assert len(formulas) > 500
    failing = """formulas => formulas.filter(([page, text, displayMode]) => {
        try { katex.renderToString(text, {displayMode}); return false } catch { return true }
    })"""
    wrong = ["", r"\nosuchcommand", False]
    assert reader.evaluate(failing, [*map(list, formulas), wrong]) == [wrong]


def test_a_solution_unfolds(reader):
    solution = reader.locator("details", has=reader.get_by_text("Solution", exact=True)).first
    expect(solution.locator("pre")).to_be_hidden()
    solution.locator("summary").click()
    expect(solution.locator("pre")).to_be_visible()


def test_the_search_leads_to_a_lemma(reader):
    reader.locator(".smalldocs-search input:visible").first.fill("Lemma S5")
    reader.locator(".search-result[href*='#lemma-s5']").first.click()
    expect(reader.get_by_role("heading", name="Lemma S5").first).to_be_in_viewport()


@pytest.mark.parametrize("name", ["index.html", LESSON, "guide/03_results.html"])
def test_pages_and_their_pictures_fit_a_phone(reader, site, name):
    reader.set_viewport_size({"width": 380, "height": 800})
    reader.goto(site + name)
    assert reader.evaluate("document.documentElement.scrollWidth") <= 380
    widths = reader.eval_on_selector_all("main img", "all => all.map(one => one.naturalWidth)")
    assert widths and all(widths)
