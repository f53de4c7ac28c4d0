"""The page in a real Chromium, held to what the API says."""

import shlex
from itertools import combinations

import pytest
from playwright.sync_api import expect

from cdsma.loader import read
from tests.browser import click_between, new_page, on_map, painted_labels
from tests.server.dashboard.steps import (
    DROP,
    LINKS,
    USERS,
    choose_files,
    enter,
    figure,
    press,
    rows,
    shows_what_the_api_says,
    unfold,
)
from tests.support import HOSTILE, eventually, free_port, hostile_network, line

pytestmark = pytest.mark.system


def test_from_an_empty_database_to_a_migrated_service(page, browser, serve, file, cli):
    service = serve()
    page.goto(service.url)
    choose_files(page, file("europe.csv", LINKS), file("users.csv", USERS))
    expect(page.locator(".preview")).to_contain_text("8 routers added")
    expect(page.locator(".preview")).to_contain_text("Read 8 routers and 11 links")
    assert service.http.get("/api/v1/networks").json() == []
    press(page, "Load")
    shows_what_the_api_says(page, service, "1 site")

    page.get_by_label("Sites", exact=True).fill("3")
    page.get_by_label("Survive the loss").check()
    answer = shows_what_the_api_says(page, service, "3 sites with the least mean distance by metric, even with any")
    assert max(float(row[1].split()[0]) for row in rows(page, ".losses")) == float(f"{answer['value']:.3g}")
    assert "waw" not in answer["hosts"]
    click_between(page, "waw")
    press(page, "Pin")
    assert "waw" in shows_what_the_api_says(page, service, "with Warsaw pinned")["hosts"]
    click_between(page, "ams")
    press(page, "Fail")
    assert shows_what_the_api_says(page, service, "Amsterdam failed")["unserved_demand"] == 1200
    expect(page.locator("#headline")).to_contain_text("17.1% of the demand reaches no site: Amsterdam.")
    press(page, "Close")
    click_between(page, "par", "mad")
    press(page, "Fail")
    answer = shows_what_the_api_says(page, service, "Madrid - Paris down")

    command = shlex.split(page.locator(".command pre").inner_text())
    same = cli(shlex.join([*command[1:], "--json"])).json
    assert (same["hosts"], same["value"]) == (answer["hosts"], answer["value"])
    sent = new_page(browser)
    sent.goto(page.url)
    assert shows_what_the_api_says(sent, service, "Madrid - Paris down") == answer
    sent.close()

    page.go_back()
    press(page, "Undo: Failed Amsterdam")
    click_between(page, "vie")
    press(page, "Runs here today")
    expect(page.locator(".reach")).to_contain_text("Today")
    answer = shows_what_the_api_says(page, service, "with Warsaw pinned.")
    counts = service.http.get("/api/v1/networks/europe/sites?survive=true&pin=waw&up_to=6").json()
    expect(page.locator("#curve[aria-busy=false] circle")).to_contain_text([figure(row["value"]) for row in counts[1:]])

    press(page, "Save as a service…")
    page.get_by_label("Its name").fill("dns")
    press(page, "Save")
    expect(page.locator(".card")).to_contain_text("it has 1 site, and should have 3")
    dns = "/api/v1/networks/europe/services/dns"
    assert service.http.get(dns).json()["goal"] == {"sites": 3, "survive": True, "pin": ["waw"]}
    planned = service.http.post(f"{dns}/migrate?dry_run=true").json()["moves"]
    names = dict(row.split(",")[:2] for row in USERS.split()) | {None: "-"}
    press(page, "Migrate…")
    expect(page.locator("dialog tbody tr")).to_have_count(len(planned))
    assert [row[:2] for row in rows(page, "dialog")] == [
        [names[move["source"]], names[move["target"]]] for move in planned
    ]
    assert service.http.get(dns).json()["hosts"] == ["vie"]
    press(page, "Migrate")
    expect(page.locator(".card")).to_contain_text("As it is, proved")
    assert sorted(service.http.get(dns).json()["hosts"]) == answer["hosts"]
    assert len(rows(page, '[data-panel="moves"]')) == len(planned)
    expect(page.locator('[data-panel="value_history"]')).to_contain_text("Mean distance (by metric)")
    expect(page.locator('[data-panel="events"]')).to_contain_text("service.moved")
    page.click('[data-panel="moves"] summary')
    expect(page.locator('[data-panel="moves"] pre')).to_contain_text("[:MOVED]")

    press(page, "Show its plan")
    page.get_by_label("Survive the loss").uncheck()
    expect(page.locator("#plan[aria-busy=false] #asked")).to_contain_text("by metric, with Warsaw pinned")
    press(page, "Save as a service…")
    press(page, "Save")
    eventually(lambda: service.http.get(dns).json()["goal"] == {"sites": 3, "pin": ["waw"]})
    assert page.errors == [] and all(address.startswith(service.url) for address in page.addresses)


def test_refusals_are_shown_in_the_products_own_words(page, serve, inventory):
    service = serve()
    page.goto(service.url)
    press(page, "Try the demo network")
    expect(page.locator("#headline")).to_contain_text("Host it at fr1.fr")

    page.evaluate(DROP, ["links.csv", "from,to,cost\na,b,-5\n"])
    expect(page.locator("dialog [role=alert]")).to_contain_text("links.csv, line 2")
    expect(page.locator("dialog .primary")).to_be_disabled()
    press(page, "Remove links.csv")
    page.evaluate(DROP, ["users.csv", "router,users\ngr1.gr,5\n"])
    expect(page.locator(".preview")).to_contain_text("Demand is now 0 at 21 routers")
    assert inventory.place("geant").served_demand > 5
    press(page, "Load")
    expect(page.locator("#headline")).to_contain_text("Host it at gr1.gr")

    unfold(page, "Capacity and room")
    enter(page, "Capacity of a site", "40%")
    refusal = service.http.get("/api/v1/networks/geant/placement?metric=km&capacity=40%25").json()["detail"]
    expect(page.locator("#headline")).to_contain_text(refusal.partition(". ")[0])
    expect(page.locator("#save")).to_be_disabled()
    assert on_map(page, "map.picture.sites") == []
    for fragment, said in (("network=gone", 'There is no network "gone"'), ("network=geant&sites=x", "sites: Input")):
        page.goto(f"{service.url}/#{fragment}")
        expect(page.locator("#headline")).to_contain_text(said)

    page.goto(f"{service.url}/#network=geant&view=services")
    press(page, "Migrate…")
    expect(page.locator("dialog")).to_contain_text("gr1.gr")
    inventory.set_demand("geant", {"se1.se": 1})
    press(page, "Migrate")
    expect(page.locator("dialog [role=alert]")).to_contain_text("has changed meanwhile, and nothing was written")
    expect(page.locator("dialog tbody")).to_contain_text("se1.se")
    assert inventory.service("geant", "resolver").host == "fr1.fr"
    press(page, "Cancel")
    inventory.set_router("geant", "fr1.fr", drained=True)
    expect(page.locator(".card")).to_contain_text("stranded")
    expect(page.locator("#attention")).to_have_text("1 alarmed")

    service.stop()
    expect(page.locator("#problem")).to_contain_text("The service does not answer")


def test_a_stale_reply_never_replaces_a_newer_one(page, serve, inventory):
    inventory.load(line(12), "net")
    page.goto(serve().url)
    expect(page.locator("#asked")).to_contain_text("1 site")
    # The reply for two sites arrives whole, but only after that for three has been drawn.
    page.evaluate("""() => {
      const real = fetch;
      const held = new Promise((release) => (globalThis.release = release));
      globalThis.fetch = async (address, request) => {
        if (!/plan.*sites=2/.test(address)) return real(address, request);
        const reply = await real(address);
        globalThis.isHeld = true;
        return held.then(() => reply);
      };
    }""")
    page.get_by_label("Sites", exact=True).fill("2")
    eventually(lambda: page.evaluate("globalThis.isHeld"))
    page.get_by_label("Sites", exact=True).fill("3")
    expect(page.locator("#asked")).to_contain_text("3 sites")
    page.evaluate("release(), new Promise((done) => setTimeout(done, 300))")
    assert len(rows(page, ".sites")) == 3


def test_names_that_hold_markup_stay_text(page, serve, inventory, cli):
    inventory.load(hostile_network(), "<i>odd #1?")
    inventory.add_service("<i>odd #1?", "<b>dns", "<img src=x>", pin="<img src=x>")
    page.goto(serve().url)
    expect(page.locator("#headline")).to_contain_text("Host it at <img src=x>")
    assert "<img src=x>" in [label["text"] for label in painted_labels(page)]
    click_between(page, HOSTILE[0])
    press(page, "Exclude")
    expect(page.locator("#plan[aria-busy=false] #asked")).to_contain_text("not at it's")
    command = shlex.split(page.locator(".command pre").inner_text())
    assert cli(shlex.join([*command[1:], "--json"])).json["hosts"] == ["<img src=x>"]
    page.get_by_role("button", name="Services").click()
    expect(page.locator(".card")).to_contain_text("<b>dns")
    expect(page.locator('[data-panel="demand"]')).to_contain_text("<img src=x>")
    assert page.locator("img, b, i").count() == 0 and page.errors == []


def test_a_large_network_is_drawn_whole_and_works_by_keyboard_on_a_narrow_dark_screen(browser, serve, inventory):
    inventory.load(read("ba:2000"), "net")
    page = new_page(browser, width=400, color_scheme="dark")
    page.goto(serve().url)
    expect(page.locator("#headline")).to_contain_text("Host it at")
    assert on_map(page, "map.picture.isInView.filter(Boolean).length") == 2000
    assert page.evaluate("document.documentElement.scrollWidth") <= 400
    from_afar = on_map(page, "map.picture.radius")

    while page.evaluate("document.activeElement.type") != "search":
        page.keyboard.press("Tab")
    page.keyboard.type("1234")
    page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    expect(page.locator("#headline")).to_contain_text("Host it at 1234")
    labels = painted_labels(page)
    assert on_map(page, "map.picture.radius") > from_afar and len(labels) > 3
    for one, other in combinations(labels, 2):
        assert any(
            first[start] + first[size] <= second[start]
            for first, second in ((one, other), (other, one))
            for start, size in (("left", "width"), ("top", "height"))
        )
    for key in ("Tab", "Tab", "Tab", "Tab", "Enter", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#asked")).to_contain_text(" down")
    assert page.errors == []


def test_a_wrong_token_is_refused_and_the_right_one_also_writes(page, serve):
    page.goto(serve(CDSMA_TOKEN="sésame").url)
    page.get_by_label("Token").fill("guess")
    press(page, "Open")
    expect(page.locator("#problem")).to_have_text("That token was refused.")
    page.get_by_label("Token").fill("sésame")
    press(page, "Open")
    expect(page.get_by_text("No networks yet")).to_be_visible()
    page.evaluate(DROP, ["europe.csv", LINKS])
    press(page, "Load")
    expect(page.locator("#headline")).to_contain_text("Host it at par")


def test_the_page_says_when_the_database_is_down(page, serve):
    page.goto(serve(NEO4J_URI=f"bolt://127.0.0.1:{free_port()}").url)
    expect(page.locator("#problem")).to_contain_text("Neo4j")
    expect(page.locator("#pulse")).to_have_text("Not connected")


def test_a_planners_own_spreadsheets_need_only_clicks(page, serve, file):
    links = 'A End,Z End,Distance (km)\nLondon,Paris,344\nParis,Madrid,"1,053"\n'
    page.goto((service := serve()).url)
    choose_files(
        page, file("net.csv", links), file("users.csv", "Main city,Subscribers\nLondon,9\nParis,7\nMadrid,5\n")
    )
    for name in ("Use column=id=Main city", "Use decimal=.", "Load", "Use km instead"):
        press(page, name)
    answer = shows_what_the_api_says(page, service, "by km")
    assert (answer["hosts"], answer["cost"]) == (["Paris"], 9 * 344 + 5 * 1053)
