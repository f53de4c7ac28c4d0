"""The page in a real Chromium, from a change of its address to the frame that shows the answer."""

import itertools
import statistics
import time

from playwright.sync_api import Browser, Page

import cdsma
from benchmarks.harness import ATT, MissingDataError, data, heading, row, serving, show, throwaway_neo4j
from cdsma.loader import read
from tests.browser import CHROMIUM, chromium, new_page, on_map
from tests.isp import isp_with_tenants

DRAWN = """async (question) => {
  const [start, plan] = [performance.now(), document.querySelector("#plan")];
  if (question) location.hash = question;
  const isDrawn = () => plan.ariaBusy === "false" && (!question || plan.dataset.question === question);
  do await new Promise(requestAnimationFrame); while (!isDrawn());
  await new Promise(requestAnimationFrame);
  return (performance.now() - start) / 1000;
}"""
GOALS = ["metric=km", "measure=ms", "metric=km&objective=max", "metric=km&survive=true", "metric=km&capacity=60%25"]
CHANGES = ["", "&pin=Berlin", "&without=Frankfurt"]


def run() -> None:
    if CHROMIUM is None:
        raise MissingDataError("Chromium is not on PATH.")
    with throwaway_neo4j(), cdsma.connect() as inventory:
        inventory.load(read("topohub:sndlib/germany50"))
        inventory.load(read(data(ATT)), "att")
        with serving() as server, chromium() as browser:
            heading("Work", "Runs", "Median", "Slowest")
            report("Rocketfuel 7018 first drawn, by a server that has just started", [first(browser, server.address)])
            page = new_page(browser)
            page.goto(f"{server.address}#network=germany50")
            report("germany50: a changed question, answered and drawn", changes(page))
            page.close()
            report("The list of 10,000 services drawn, after a commit", lists(browser, server.address, inventory))


def first(browser: Browser, address: str) -> float:
    page, start = new_page(browser), time.perf_counter()
    page.goto(f"{address}#network=att")
    page.evaluate(DRAWN)
    seconds = time.perf_counter() - start
    assert on_map(page, "map.picture.points.length") == 11_800 and page.errors == []
    page.close()
    return seconds


def changes(page: Page) -> list[float]:
    """No question is asked twice, and each comes while the curve of the last is still being worked out."""
    page.evaluate(DRAWN)
    seconds = []
    for goal, sites, change in itertools.product(GOALS, (2, 3, 4), CHANGES):
        seconds.append(page.evaluate(DRAWN, f"network=germany50&{goal}&sites={sites}{change}"))
        assert "proved optimal" in page.inner_text("#headline") or "cannot keep" in page.inner_text("#headline")
    return seconds


def lists(browser: Browser, address: str, inventory: cdsma.Inventory) -> list[float]:
    """Each time a new tab opens it, and the server has to read the services anew."""
    network, table = isp_with_tenants(2000, 10_000)
    inventory.load(network, "isp")
    inventory.add_services("isp", table, room="slots", among={"role": "core"})
    seconds = []
    for number in range(5):
        inventory.set_service("isp", f"t0000{number}", automatic=True)
        page, start = new_page(browser), time.perf_counter()
        page.goto(f"{address}#network=isp&view=services")
        page.get_by_text("of 10,000 services").wait_for()
        seconds.append(time.perf_counter() - start)
        page.locator("#list tbody tr", has_text="%").first.wait_for()
        page.close()
    return seconds


def report(work: str, seconds: list[float]) -> None:
    row(work, len(seconds), show(statistics.median(seconds)), show(max(seconds)))
