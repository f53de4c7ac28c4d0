"""A real Chromium, for the tests and the benchmarks."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


def new_page(browser, width=1440, **options):
    """`errors` gathers what its console complains of, and `addresses` all that it asks for."""
    page = browser.new_page(viewport={"width": width, "height": 900}, **options)
    page.errors, page.addresses = [], []
    page.on("console", lambda message: message.type == "error" and page.errors.append(message.text))
    page.on("pageerror", lambda error: page.errors.append(str(error)))
    page.on("request", lambda request: page.addresses.append(request.url))
    return page


def on_map(page, expression):
    return page.evaluate(f"((map) => {expression})(document.querySelector('network-map'))")


def painted_labels(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return on_map(page, "map.labels")


def click_between(page, *routers):
    """On a router, or halfway along the link between two."""
    painted_labels(page)
    points = [page.evaluate("(id) => document.querySelector('network-map').whereIs(id)", id) for id in routers]
    page.mouse.click(*(sum(axis) / len(points) for axis in zip(*points, strict=True)))
