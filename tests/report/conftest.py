import pytest
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="module")
def browser(chromium):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def visit(browser, tmp_path):
    """Open a page, given as a file or as text, offline. Any error or request fails the test."""
    context = browser.new_context(offline=True, viewport={"width": 1100, "height": 900})
    context.set_default_timeout(120_000)
    troubles = []

    def on_console(message):
        if message.type == "error":
            troubles.append(message.text)

    def on_request(request):
        if not request.url.startswith(("file:", "data:", "blob:")):
            troubles.append(request.url)

    def open_page(file):
        if isinstance(file, str):
            text, file = file, tmp_path / f"page-{len(context.pages)}.html"
            file.write_text(text, encoding="utf-8")
        page = context.new_page()
        page.on("console", on_console)
        page.on("request", on_request)
        page.on("pageerror", lambda error: troubles.append(str(error)))
        page.goto(file.as_uri())
        assert not troubles
        page.wait_for_selector("body[data-ready]")
        return page

    yield open_page
    context.close()
    assert not troubles
