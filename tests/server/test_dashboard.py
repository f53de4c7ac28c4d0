import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from cdsma.loader import read
from tests.support import hostile_network

expect.set_options(timeout=60_000)


@pytest.fixture
def page():
    chromium = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if chromium is None:
        pytest.skip("Chromium is not on PATH")
    with sync_playwright() as playwright:
        opened = playwright.chromium.launch(executable_path=chromium).new_page(viewport={"width": 1440, "height": 900})
        opened.errors, opened.addresses = [], []
        opened.on("console", lambda message: message.type == "error" and opened.errors.append(message.text))
        opened.on("pageerror", lambda error: opened.errors.append(error))
        opened.on("request", lambda request: opened.addresses.append(request.url))
        yield opened


def test_the_page_follows_the_inventory_without_a_reload(page, serve, inventory):
    service = serve()
    page.goto(service.url)
    expect(page.get_by_text("No networks yet")).to_be_visible()

    inventory.load(read("topohub:sndlib/geant"))
    inventory.add_service("geant", "dns", "ny1.ny", metric="km")
    expect(page.locator("#headline")).to_contain_text("dns is at ny1.ny. Host it at fr1.fr")
    expect(page.locator(".card")).to_contain_text("83.3%")
    inventory.migrate("geant", "dns")
    expect(page.locator("#headline")).to_have_text("dns is at fr1.fr, the best host.")
    expect(page.locator('[data-panel="moves"]')).to_contain_text("ny1.ny → fr1.fr")

    label = page.locator("#picture .textpoint", has_text="il1.il").bounding_box()
    page.mouse.click(label["x"] + label["width"] / 2, label["y"] + label["height"] + 4)
    expect(page.locator("#picked")).to_contain_text("il1.il")
    page.fill("#router", "de1.de")
    page.click("#pick button")
    expect(page.locator("#picked")).to_contain_text("0.7% more than at fr1.fr")
    page.click('[data-panel="moves"] summary')
    expect(page.locator('[data-panel="moves"] pre')).to_contain_text("[:MOVED]")

    inventory.load(hostile_network(), "odd")
    inventory.add_service("odd", "<b>dns", "<img src=x>")
    page.select_option("#network", "odd")
    expect(page.locator(".card")).to_contain_text("<img src=x>")
    expect(page.locator("#picture")).to_contain_text("<img src=x>")
    assert page.locator("img").count() == 0

    inventory.load(read("ba:2000"))
    page.select_option("#network", "ba-2000")
    expect(page.locator("#remark")).to_contain_text("of 2,000 routers that carry the most demand")
    assert page.errors == [] and all(address.startswith(service.url) for address in page.addresses)

    service.stop()
    expect(page.locator("#problem")).to_contain_text("The service does not answer")


def test_the_page_asks_for_the_token(page, serve, inventory):
    inventory.load(read("ring:5"))
    page.goto(serve(CDSMA_TOKEN="open-sesame").url)
    page.fill("#token", "open-sesame")
    page.click("#login button")
    expect(page.locator("#headline")).to_contain_text("Host it at 0")
