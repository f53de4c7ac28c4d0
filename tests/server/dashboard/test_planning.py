"""The planning view never shows a figure that the API would not, and has a way back from everything."""

import re

import pytest
from playwright.sync_api import expect

from cdsma.loader import read
from tests.browser import click_between, new_page, on_map, painted_labels
from tests.isp import isp
from tests.server.dashboard.steps import (
    LINKS,
    USERS,
    answered,
    enter,
    figure,
    press,
    rows,
    shows_what_the_api_says,
    unfold,
)
from tests.support import line, network

pytestmark = pytest.mark.system
EUROPE = "/api/v1/networks/europe"


@pytest.fixture
def europe(serve, inventory, file):
    inventory.load(read(file("europe.csv", LINKS), file("users.csv", USERS), estimate_km=True))
    return serve()


def test_todays_sites_are_judged_as_evaluate_judges_them(page, europe):
    cut = "without_link=waw&without_link=vie&without_link=waw&without_link=fra"
    page.goto(f"{europe.url}/#network=europe&today=waw&{cut}")
    evaluated = europe.http.get(f"{EUROPE}/evaluation?at=waw&{cut}").json()
    expect(page.locator(".today.bad")).to_contain_text(
        f"{evaluated['unserved_share']:.1%} of the demand reaches no site"
    )
    assert rows(page, ".reach")[0][-1] == f"{evaluated['unserved_share']:.1%}" == "90.7%"

    page.goto(f"{europe.url}/#network=europe&today=waw&today=mad&without=waw&objective=max")
    evaluated = europe.http.get(f"{EUROPE}/evaluation?at=mad&without=waw&objective=max").json()
    expect(page.locator(".today.bad")).to_contain_text(f"with Warsaw lost: worst distance {figure(evaluated['value'])}")
    assert on_map(page, "map.picture.signs.today.length") == 2


def test_the_curve_has_the_answer_is_marked_while_unproved_and_works_by_keyboard(page, serve, inventory):
    inventory.load(read("ba:1500"), "net")
    page.goto(f"{(service := serve()).url}/#network=net&sites=2&survive=true&time_limit=0.1")
    expect(page.locator("#curve[aria-busy=false]")).to_contain_text("A hollow point is not proved")
    expect(page.locator("#curve")).not_to_contain_text("goes on")
    page.locator("#curve summary").press("Enter")
    listed = rows(page, "#curve")[1:]
    values = [float(row[1].split()[0]) for row in listed]
    assert values == sorted(values, reverse=True) and "no" in [row[2] for row in listed]
    assert values[0] <= float(re.search(r"distance ([\d.]+)", page.inner_text("#headline"))[1])

    page.goto(f"{service.url}/#network=net&sites=2")
    best = service.http.get("/api/v1/networks/net/placement?sites=3").json()
    expect(page.locator("#curve tbody tr").nth(2)).to_contain_text(f"{figure(best['value'])}hopsyes")
    page.get_by_label("Plan for 3").press("Enter")
    shows_what_the_api_says(page, service, "3 sites")


def test_the_curve_says_where_it_ends_and_every_loss_can_be_read(page, serve, inventory):
    inventory.load(line(40), "net")
    page.goto(f"{serve().url}/#network=net&sites=34")
    expect(page.locator("#curve")).to_contain_text("The curve ends at 32 sites")
    assert len(rows(page, ".losses")) == 34 and "1 hop" in page.inner_text("#report")
    assert not re.search(r"(?<![\d.])1 hops", page.inner_text("#plan"))
    assert page.locator(".losses table").evaluate("(table) => table.scrollWidth <= table.parentElement.clientWidth")


def test_a_distance_does_not_change_its_unit(page, europe):
    page.goto(f"{europe.url}/#network=europe&objective=coverage&measure=km&within=480")
    shows_what_the_api_says(page, europe, "within 480 km")
    page.get_by_label("Distance in").select_option("ms")
    answered(page, "Coverage needs the distance")
    expect(page.get_by_label("In reach means within")).to_have_value("")
    enter(page, "In reach means within", "4")
    shows_what_the_api_says(page, europe, "within 4 ms")


def test_a_refusal_replaces_the_answer_and_is_in_view_on_a_phone(browser, europe):
    page = new_page(browser, width=400)
    page.goto(f"{europe.url}/#network=europe&sites=2")
    unfold(page, "Capacity and room")
    enter(page, "Capacity of a site", "1,000,000")
    shows_what_the_api_says(page, europe, "1,000,000")
    enter(page, "Capacity of a site", "40%")
    answered(page, "No answer")
    expect(page.locator("#headline.bad")).to_be_in_viewport()
    expect(page.locator("#save")).to_be_disabled()
    assert page.inner_text("#report") == "" and "capacity=" not in page.inner_text("#headline")


def test_a_service_as_todays_sites_keeps_the_plan_and_lends_its_demand(page, europe, inventory):
    inventory.add_service("europe", "dns", "mad")
    inventory.set_demand("europe", {"waw": 9, "vie": 2, "lon": 5}, service="dns")
    page.goto(f"{europe.url}/#network=europe&sites=2&objective=max")
    unfold(page, "Compare with today")
    page.get_by_label("Today's sites").select_option("dns")
    answered(page, "2 sites with the least worst distance by metric. The demand is that of dns.")
    expect(page.locator(".today")).to_contain_text("Today it runs at Madrid")
    click_between(page, "par")
    press(page, "Runs here today")
    expect(page.locator("#plan[aria-busy=false] .today")).to_contain_text("Today it runs at Madrid, Paris")

    shown = page.inner_text("#headline")
    press(page, "Save as a service…")
    page.get_by_label("at the planned sites").check()
    page.get_by_label("Its name").fill("copy")
    press(page, "Save")
    expect(page.locator(".card", has_text="copy")).to_contain_text("It has a demand of its own")
    assert f"distance {figure(europe.http.get(f'{EUROPE}/services/copy').json()['value'])}" in shown
    assert inventory.service("europe", "copy").value != inventory.place("europe", sites=2, objective="max").value


def test_back_skips_what_was_only_typed_and_a_near_miss_fails_nothing(page, serve, inventory):
    inventory.load(line(20), "net")
    page.goto(f"{serve().url}/#network=net&sites=3")
    answered(page, "3 sites")
    (sites := page.get_by_label("Sites", exact=True)).select_text()
    sites.press_sequentially("12", delay=200)
    answered(page, "12 sites")
    page.go_back()
    answered(page, "3 sites")
    expect(sites).to_have_value("3")

    painted_labels(page)
    (x, y), (toward_x, toward_y) = (on_map(page, f"map.whereIs('{router}')") for router in ("r07", "r08"))
    part = 10 / abs(complex(toward_x - x, toward_y - y))
    page.mouse.click(x + part * (toward_x - x), y + part * (toward_y - y))
    expect(page.locator("#card h2")).to_have_text("r07")
    assert "without" not in page.url


def test_a_remedy_is_a_button_in_the_pages_own_words(page, serve, inventory):
    inventory.load(
        network("a-b b-c c-d x-y", {name: {"demand": 1 if name in "xy" else 500} for name in "abcdxy"}), "net"
    )
    page.goto(f"{(service := serve()).url}/#network=net&sites=2")
    answered(page, "reaches no site")
    assert "serve_all" not in page.inner_text("#plan")
    press(page, "Give small islands a site too")
    expect(page.locator("#plan[aria-busy=false] #headline")).not_to_contain_text("reaches no site")
    assert shows_what_the_api_says(page, service, "2 sites")["unserved_demand"] == 0


def test_the_fewest_sites_under_a_duct_cut_with_the_worst_case_and_the_links(page, serve, inventory):
    inventory.load(isp(60, "polska"))
    page.goto(f"{(service := serve()).url}/#network=isp&measure=ms&among=role%3Dcore&link_capacity=gbps")
    answered(page, "1 site")
    unfold(page, "A target, and failures")
    enter(page, "Target", "0.9")
    page.get_by_label("Survive the failure of any").select_option("duct")
    answer = shows_what_the_api_says(page, service, "even with any one duct down")
    assert answer["meets_target"] and len(answer["hosts"]) > 1 and "sites" not in page.url
    assert rows(page, ".busiest")[0][-1] == f"{answer['busiest_link']['utilisation']:.1%}"

    press(page, "Show it on the map")
    expect(page.locator("#worst [aria-pressed=true]")).to_be_visible()
    failed = on_map(page, "map.picture.failedLinks.map((ends) => ends.map((end) => map.picture.scene.ids[end]))")
    in_duct = inventory.network("isp").links.query("duct == @answer['worst_case']['name']")
    assert sorted(map(sorted, failed)) == sorted(map(sorted, zip(in_duct["source"], in_duct["target"], strict=True)))
    press(page, "Save as a service…")
    expect(page.locator("dialog")).to_contain_text(f"Its goal: {len(answer['hosts'])} sites")


def test_another_cost_and_a_new_link_are_what_ifs(page, europe, inventory):
    page.goto(f"{europe.url}/#network=europe")
    before = shows_what_the_api_says(page, europe, "1 site")
    click_between(page, "par", "mad")
    press(page, "Try another cost…")
    page.get_by_label("Its metric, both ways").fill("2")
    press(page, "Try it")
    cheaper = shows_what_the_api_says(page, europe, "Madrid")
    press(page, "Try another cost…")
    expect(page.get_by_label("Its metric, both ways")).to_have_value("2")
    press(page, "Cancel")
    click_between(page, "waw")
    press(page, "Try a link or a cost…")
    page.get_by_label("To the router").fill("Paris")
    page.get_by_label("Its metric, both ways").fill("1")
    press(page, "Try it")
    assert shows_what_the_api_says(page, europe, "Warsaw")["value"] < cheaper["value"] < before["value"]
    assert inventory.place("europe").value == before["value"]


def test_an_old_plan_is_not_saved(page, europe, inventory):
    page.goto(f"{europe.url}/#network=europe")
    press(page, "Save as a service…")
    page.get_by_label("Its name").fill("dns")
    inventory.set_demand("europe", {"waw": 1})
    press(page, "Save")
    expect(page.locator("dialog [role=alert]")).to_contain_text("nothing was saved")
    assert inventory.services("europe") == []


def test_a_remedy_adds_to_the_question(page, serve, inventory):
    inventory.load(network("a-b b-c c-a", {name: {"pop": "one"} for name in "abc"}), "net")
    page.goto(f"{serve().url}/#network=net&sites=2&survive=true&survive_any=link")
    press(page, "Set “Survive the failure of any” to pop")
    expect(page).to_have_url(re.compile("survive_any=link&survive_any=pop"))
