"""A real browser for the report."""

import shutil

import pytest

from atmo.report.page import render_report, render_variants
from atmo.report.variant import Variant
from tests.report.results import HOUR, network, result_of, timetable_of

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
OFFLINE = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
)


@pytest.fixture(scope="package")
def browser():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if not path:
        pytest.skip(f"needs one of {', '.join(BROWSERS)} on PATH")
    api = pytest.importorskip("playwright.sync_api", reason="needs playwright, of the dev extra")
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=[*OFFLINE, "--disable-gpu"])
        yield browser
        browser.close()


@pytest.fixture
def open_report(browser, tmp_path):
    """Opens a report on a result, on variants or from its text. Any error or request fails the test."""
    page = browser.new_page(viewport={"width": 1280, "height": 1400}, offline=True)
    file, errors, requests = tmp_path / "report.html", [], []
    page.on("pageerror", errors.append)
    page.on("console", lambda message: errors.append(message.text))
    page.on("request", lambda request: requests.append(request.url))

    page.set_default_timeout(10_000)

    def open_report(*shown):
        render = {Variant: render_variants, str: str}.get(type(shown[0]), render_report)
        text = render(*shown)
        file.write_text(text, encoding="utf-8")
        page.goto(file.as_uri())
        return page

    yield open_report
    page.close()
    assert errors == []
    assert set(requests) == {file.as_uri()}


@pytest.fixture(scope="package")
def front():
    """Two trains that cross at B. The longer they stand there, the slower and the more stable."""
    instance = network({"east": "ABC", "west": "CBA"}, km={"A": 0, "B": 10, "C": 40}, double=["AB"])
    timetables = [
        timetable_of(instance, {"east": 7 * HOUR, "west": 7 * HOUR}, dwell) for dwell in (60, 120, 300)
    ]
    labels = [("best ttt",), ("balanced",), ("best st",)]
    return result_of(instance, timetables, labels, ttt_alone=2400, ttt_bound=2500)
