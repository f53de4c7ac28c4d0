"""What the tests of the page do and check again and again."""

from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect

from tests.browser import on_map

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
    options = [(name, value) for name, value in question if name not in ("network", "today", "layout", "case")]
    path = f"/api/v1/networks/{dict(question)['network']}/placement"
    answer = service.http.get(path, params=[*options, ("routers", True)]).json()
    sites = [
        [
            site["name"],
            str(len(site["routers"])),
            figure(site["load"]).strip(),
            f"{site['load'] / (answer['served_demand'] + answer['unserved_demand']):.1%}",
        ]
        for site in answer["sites"]
    ]
    assert rows(page, ".sites")[: len(sites)] == sites
    assert on_map(page, "map.picture.sites.map((site) => site.routers.map((at) => map.picture.scene.ids[at]))") == [
        site["routers"] for site in answer["sites"]
    ]
    value = f"{answer['value']:.1%}" if answer["objective"] == "coverage" else figure(answer["value"])
    expect(page.locator("#headline")).to_contain_text(value)
    expect(page.locator(".sites .badge")).to_contain_text("Proved optimal" if answer["optimal"] else "Not proved")
    assert rows(page, ".reach")[-1][2].startswith(figure(answer["p95_distance"]))
    return answer


def answered(page, text=""):
    expect(page.locator("#plan[aria-busy=false] #answer-heading")).to_contain_text(text)


def enter(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")


def unfold(page, summary):
    page.locator("summary", has_text=summary).click()


def choose_files(page, *files):
    with page.expect_file_chooser() as chooser:
        page.locator(".opens-upload:visible").click()
    chooser.value.set_files(files)
