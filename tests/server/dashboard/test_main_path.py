"""The page in a real Chromium, held to what the API says."""

import shlex
from itertools import combinations
from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect

from cdsma.loader import read
from tests.browser import click_between, new_page, on_map, painted_labels
from tests.support import HOSTILE, eventually, free_port, hostile_network, line

pytestmark = pytest.mark.system

LINKS = """from,to,cost
ams,fra,10
fra,par,12
par,lon,8
lon,ams,9
fra,vie,15
vie,mil,14
mil,par,16
par,mad,21
mad,mil,25
vie,waw,13
waw,fra,19
"""
USERS = """router,name,users,latitude,longitude
ams,Amsterdam,1200,52.37,4.9
fra,Frankfurt,800,50.11,8.68
par,Paris,950,48.86,2.35
lon,London,1500,51.51,-0.13
vie,Vienna,300,48.21,16.37
mil,Milan,700,45.46,9.19
mad,Madrid,900,40.42,-3.7
waw,Warsaw,650,52.23,21.01
"""
DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def rows(page, where):
    return [row.locator("td").all_inner_texts() for row in page.locator(f"{where} tbody tr").all()]


def figure(number):
    return f"{number:,.0f} " if number >= 100 else f"{number:.3g} "


def shows_what_the_api_says(page, service, asked):
    """`asked` is a part of the question in words, which tells that the page has caught up."""
    expect(page.locator("#plan[aria-busy=false] #asked")).to_contain_text(asked)
    question = parse_qsl(urlsplit(page.url).fragment)
    options = [(name, value) for name, value in question if name not in ("network", "today", "layout")]
    path = f"/api/v1/networks/{dict(question)['network']}/placement"
    answer = service.http.get(path, params=[*options, ("routers", True)]).json()
    sites = [
        [
            site["name"],
            str(len(site["routers"])),
            f"{site['load']:,.0f}",
            f"{site['load'] / (answer['served_demand'] + answer['unserved_demand']):.1%}",
        ]
        for site in answer["sites"]
    ]
    assert rows(page, ".sites")[: len(sites)] == sites
    assert on_map(page, "map.picture.sites.map((site) => site.routers.map((at) => map.picture.scene.ids[at]))") == [
        site["routers"] for site in answer["sites"]
    ]
    expect(page.locator("#headline")).to_contain_text(figure(answer["value"]))
    expect(page.locator(".sites .badge")).to_contain_text("Proved optimal" if answer["optimal"] else "Not proved")
    assert rows(page, ".reach")[-1][2].startswith(figure(answer["p95_distance"]))
    return answer


def test_from_an_empty_database_to_a_migrated_service(page, browser, serve, file, cli):
    service = serve()
    page.goto(service.url)
    with page.expect_file_chooser() as chooser:
        press(page, "Choose files…")
    chooser.value.set_files([file("europe.csv", LINKS), file("users.csv", USERS)])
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
    expect(page.get_by_role("button", name="Load", exact=True)).to_be_disabled()
    press(page, "Remove links.csv")
    page.evaluate(DROP, ["users.csv", "router,users\ngr1.gr,5\n"])
    expect(page.locator(".preview")).to_contain_text("Demand is now 0 at 21 routers")
    assert inventory.place("geant").served_demand > 5
    press(page, "Load")
    expect(page.locator("#headline")).to_contain_text("Host it at gr1.gr")

    page.get_by_label("Capacity").fill("40%")
    page.keyboard.press("Enter")
    refusal = service.http.get("/api/v1/networks/geant/placement?metric=km&capacity=40%25").json()["detail"]
    expect(page.locator("#headline")).to_have_text(refusal)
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
    expect(page.locator("dialog [role=alert]")).to_contain_text("has changed, and nothing was moved")
    assert inventory.service("geant", "resolver").host == "fr1.fr"
    press(page, "Cancel")
    inventory.set_router("geant", "fr1.fr", drained=True)
    expect(page.locator(".card")).to_contain_text("stranded")
    expect(page.locator("#attention")).to_have_text("1 to repair")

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
    with page.expect_file_chooser() as chooser:
        press(page, "Choose files…")
    chooser.value.set_files(
        [file("net.csv", links), file("users.csv", "Main city,Subscribers\nLondon,9\nParis,7\nMadrid,5\n")]
    )
    for name in ("Use column=id=Main city", "Use decimal=.", "Load", "Use km instead"):
        press(page, name)
    answer = shows_what_the_api_says(page, service, "by km")
    assert (answer["hosts"], answer["cost"]) == (["Paris"], 9 * 344 + 5 * 1053)
