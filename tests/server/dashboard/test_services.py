"""The view of services keeps up with the database, says what is proved, and finishes each job."""

import itertools
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest
from playwright.sync_api import expect

from tests.isp import isp_with_tenants
from tests.server.dashboard.steps import answered, press, rows
from tests.support import eventually, line

pytestmark = pytest.mark.system
DNS = "/api/v1/networks/net/services/dns"


@pytest.fixture
def net(inventory):
    inventory.load(line(12), "net")
    return inventory


def open_services(page, service, network="net"):
    page.goto(f"{service.url}/#network={network}&view=services")
    expect(page.locator("#services[aria-busy=false]")).to_be_visible()
    return service


def test_a_write_that_is_under_way_offers_no_way_to_cancel(page, serve, net):
    net.add_service("net", "dns", "r00")
    service, held = open_services(page, serve()), []
    page.route("**/services/dns/migrate?*", lambda route: held.append(route))
    press(page, "Migrate…")
    page.get_by_role("button", name="Migrate", exact=True).dblclick()
    expect(page.get_by_role("button", name="Cancel", include_hidden=True)).to_be_hidden()
    for _ in range(2):
        page.keyboard.press("Escape")
    expect(page.locator("dialog[aria-busy=true]")).to_be_visible()
    (request,) = held
    request.continue_()
    expect(page.locator(".card")).to_contain_text("As it is, proved")
    assert service.http.get(DNS).json()["hosts"] == ["r05"]


def test_it_keeps_up_with_steady_commits(page, serve, net):
    net.add_service("net", "dns", "r00")
    open_services(page, serve())
    has_seen = Event()

    def commit_steadily():
        for demand in itertools.takewhile(lambda _: not has_seen.is_set(), itertools.count(2)):
            net.set_router("net", "r00", demand=demand)

    with ThreadPoolExecutor() as pool:
        committing = pool.submit(commit_steadily)
        try:
            expect(page.locator(".card")).to_contain_text("As it is, proved")
            shown = page.inner_text(".card")
            eventually(lambda: page.inner_text(".card") != shown)
        finally:
            has_seen.set()
        committing.result()
    expect(page.locator(".card")).to_contain_text(f"{net.service('net', 'dns').value:.3g} hops")
    expect(page.locator("#pulse")).to_have_text("Live")


def test_a_degraded_service_says_what_is_proved_and_still_shows_its_plan(page, serve, net):
    net.add_service("net", "dns", ["r00", "r01"], pin="r01")
    net.set_router("net", "r01", drained=True)
    open_services(page, serve())
    expect(page.locator(".card")).to_contain_text("proved the best while its other sites stay")
    expect(page.locator(".card")).to_contain_text("2 sites with the least mean distance")
    press(page, "Show its plan")
    answered(page, "Host it at")
    expect(page.locator(".sites")).to_contain_text("The pin at r01 is lifted")


def test_a_service_is_made_automatic_watched_and_removed(page, serve, net):
    net.add_service("net", "dns", "r00")
    net.report_service("net", "dns", "r11")
    service = open_services(page, serve())
    expect(page.locator(".card")).to_contain_text("Should run atr00Really runs atr11")
    expect(page.locator("#watch")).to_have_text("No watch loop")
    press(page, "Make automatic…")
    press(page, "Make it automatic")
    expect(page.get_by_role("button", name="Make manual…")).to_be_visible()
    serve("--watch")
    expect(page.locator("#watch")).to_have_text("Watch loop running")
    expect(page.locator(".card")).to_contain_text("The watch loop waits")
    net.report_service("net", "dns", "r00")
    expect(page.locator(".card")).to_contain_text("Should run atr05")
    press(page, "Show its plan")
    press(page, "Services")
    press(page, "Remove…")
    press(page, "Remove")
    expect(page.locator("#cards")).to_contain_text("None yet")
    assert service.http.get(DNS).status_code == 404
    press(page, "Plan")
    answered(page, "Host it at r05")


def test_many_services_are_searched_sorted_and_migrated_together(page, serve, inventory):
    network, tenants = isp_with_tenants(200, 60)
    inventory.load(network, "isp")
    inventory.add_services("isp", tenants, among={"role": "core"}, room="slots")
    names = [service.name for service in inventory.services("isp")]
    lost = inventory.service("isp", names[-1]).host
    inventory.set_router("isp", lost, drained=True)
    alarmed = [service.name for service in inventory.services("isp") if service.alarms]
    open_services(page, serve(), "isp")
    expect(page.locator("#attention")).to_have_text(f"{len(alarmed)} alarmed")
    assert [row[0] for row in rows(page, "#list")][: len(alarmed)] == alarmed[:25]
    assert [lost, "slots", str(len(alarmed))] in [row[:3] for row in rows(page, "#room")]

    page.get_by_label("Sort by").select_option("name")
    press(page, "Next")
    expect(page.locator("#list tbody tr").first).to_contain_text(names[25])
    page.get_by_label("Find a service").fill(names[-1])
    expect(page.locator("#list tbody tr")).to_have_count(1)
    press(page, names[-1])
    expect(page.locator(".card")).to_contain_text("stranded")

    planned = inventory.migrate_all("isp", dry_run=True).moves
    press(page, "Migrate all…")
    expect(page.locator("dialog tbody tr")).to_have_count(sum(map(len, planned.values())))
    press(page, "Migrate")
    expect(page.locator("#attention")).to_be_hidden()
    assert all(inventory.service("isp", name).host == moves[-1].target for name, moves in planned.items())


def test_the_most_gain_comes_first(page, serve, net):
    for number in range(8):
        net.add_service("net", f"s{number}", f"r{11 - (number + 3) % 8:02}")
    open_services(page, serve())
    page.get_by_label("Sort by").select_option("gain")
    expect(page.locator("#list tbody tr").first).to_contain_text("s5")
    assert rows(page, "#list")[0][-1] == f"{net.advise('net', 's5').gain:.1%}"
