"""A real browser for the report."""

import shutil

import pytest

from atmo.report.page import render_report

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
OFFLINE = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
)


@pytest.fixture(scope="module")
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
    """Opens a result's report. The test fails if the page meets an error or asks for anything but itself."""
    page = browser.new_page(viewport={"width": 1300, "height": 1400}, offline=True)
    file, errors, requests = tmp_path / "report.html", [], []
    page.on("pageerror", errors.append)
    page.on("console", lambda message: errors.append(message.text))
    page.on("request", lambda request: requests.append(request.url))

    def open_report(result):
        file.write_text(render_report(result), encoding="utf-8")
        page.goto(file.as_uri())
        return page

    yield open_report
    page.close()
    assert errors == []
    assert set(requests) == {file.as_uri()}
