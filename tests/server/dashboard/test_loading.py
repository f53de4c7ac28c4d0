"""A load stores what was previewed, and a refusal names its real cause."""

import os

import pytest
from playwright.sync_api import expect

from cdsma.loader import read
from tests.server.dashboard.steps import DROP, LINKS, USERS, answered, choose_files, press

pytestmark = pytest.mark.system
REQUEST = '{} - - [04/Mar/2026:10:15:02 +0000] "GET / HTTP/1.1" 200 512\n'


@pytest.fixture
def opened(page, serve, inventory, file):
    inventory.load(read(file("europe.csv", LINKS), file("users.csv", USERS)))
    page.goto(serve().url)
    answered(page, "1 site")
    return page


def test_a_load_that_was_overtaken_asks_again(opened, inventory, file):
    opened.evaluate(DROP, ["changed.csv", LINKS.replace("ams,fra,10", "ams,fra,11")])
    expect(opened.locator(".preview")).to_contain_text("This would change europe")
    expect(opened.locator(".preview")).to_contain_text("from 10 to 11")
    inventory.load(read(file("europe.csv", LINKS + "waw,osl,30\n")))
    expect(opened.locator("#summary")).to_have_text("9 routers · 12 links · revision 2")
    press(opened, "Load")
    expect(opened.locator("dialog [role=alert]")).to_contain_text("nothing was written")
    expect(opened.locator(".warnings")).to_contain_text("1 router removed: osl")
    assert len(inventory.network("europe").routers) == 9
    press(opened, "Load, and remove 1 router")
    expect(opened.locator("#summary")).to_have_text("8 routers · 11 links · revision 3")


def test_a_blank_cost_is_hard_to_miss(opened):
    opened.evaluate(DROP, ["europe.csv", LINKS.replace("ams,fra,10", "ams,fra,")])
    expect(opened.locator(".warnings")).to_contain_text("ams - fra")
    expect(opened.locator(".warnings")).to_contain_text("answer")


def test_traffic_and_logs_are_demand_of_the_open_network(opened, inventory, file):
    opened.evaluate(DROP, ["traffic.csv", "source,target,traffic\nwaw,mad,70\nvie,mad,5\n"])
    expect(opened.locator(".preview")).to_contain_text("This would change europe")
    expect(opened.get_by_label("They hold")).to_have_value("demand")
    assert opened.get_by_label("Of the network").locator("option").all_inner_texts() == ["europe", "a new one"]
    press(opened, "Cancel")

    logs = [file("one.log", REQUEST.format("10.1.0.9") * 3), file("two.log", REQUEST.format("10.2.0.9"))]
    choose_files(opened, *logs, file("prefixes.csv", "prefix,router\n10.1.0.0/16,mad\n10.2.0.0/16,waw\n"))
    press(opened, "Load")
    answered(opened, "Host it at Madrid")
    assert inventory.place("europe").served_demand == 4


def test_each_refusal_names_its_cause(opened, file):
    problem = opened.locator("dialog [role=alert]")
    opened.evaluate(DROP, ["users.csv", "router,users\nams,5\nparis-typo,7\n"])
    expect(problem).to_contain_text("paris-typo")
    press(opened, "Cancel")

    choose_files(opened, path := file("other.csv", "from,to\na,b\n"))
    expect(opened.locator(".preview")).to_contain_text("a new network")
    opened.get_by_label("Its name").fill("EU/West")
    expect(problem).to_contain_text("slash")
    opened.get_by_label("Its name").fill("west")
    expect(opened.locator(".preview")).to_contain_text("a new network")
    path.write_text("from,to\na,b\nb,c\n")
    os.utime(path, (0, 1e9))
    press(opened, "Load")
    expect(problem).to_have_text("other.csv has changed or gone since it was chosen. Add it again.")


def test_a_network_is_deleted_only_when_that_is_confirmed(opened, inventory):
    press(opened, "Delete…")
    press(opened, "Cancel")
    press(opened, "Delete…")
    inventory.add_service("europe", "dns")
    press(opened, "Delete")
    expect(opened.locator("dialog")).to_contain_text("1 service go")
    assert len(inventory.networks()) == 1
    opened.get_by_role("button", name="Delete", exact=True).dblclick()
    expect(opened.get_by_text("No networks yet")).to_be_visible()
    assert inventory.networks() == []


def test_the_stored_links_with_other_numbers_are_no_traffic(opened):
    opened.evaluate(DROP, ["new.csv", LINKS.replace("cost", "gbps")])
    expect(opened.locator(".preview")).to_contain_text("The gbps of 11 links changes")
    expect(opened.get_by_label("They hold")).to_have_value("network")


def test_removing_most_routers_takes_a_further_press(opened, inventory):
    opened.evaluate(DROP, ["europe.csv", "from,to,cost\nams,fra,10\n"])
    expect(opened.get_by_role("button", name="Load, and remove 6 routers")).to_be_disabled()
    press(opened, "Use force=true")
    press(opened, "Load, and remove 6 routers")
    expect(opened.locator("#summary")).to_contain_text("2 routers")
