from pathlib import Path

from playwright.sync_api import expect

from tests.browser import on_map
from tests.isp import isp
from tests.support import hostile_network


def test_a_plot_opens_offline_with_the_question_the_answer_and_names_as_text(cli, inventory, page):
    network = hostile_network()
    network.routers.loc[0, "name"] = "</script><img src=y>"
    inventory.load(network, "net")
    inventory.add_service("net", "dns", ["`x`", "{x}"], survive=True, pin="it's")
    answer = cli("place net --service dns --without <img\\ src=x> --plot net.html --json").json
    page.context.set_offline(True)
    page.goto(Path("net.html").absolute().as_uri())
    expect(page.locator("h1")).to_contain_text("Host it at")
    expect(page.locator("body > p")).to_contain_text("net: 2 sites with the least mean distance by hops, even with any")
    expect(page.locator(".sites")).to_contain_text("</script><img src=y>")
    expect(page.locator(".reach")).to_contain_text("Today")
    expect(page.locator(".curve circle")).to_have_count(5)
    assert on_map(page, "map.picture.sites.map((site) => map.picture.scene.ids[site.router])") == answer["hosts"]
    assert page.locator("img").count() == 0

    cli("sites net --up-to 3 --plot counts.html")
    page.goto(Path("counts.html").absolute().as_uri())
    expect(page.locator("circle")).to_have_count(3)
    assert page.errors == []


def test_a_report_sets_the_plan_beside_todays_sites(cli, inventory, page):
    inventory.load(isp(60, "polska"))
    goal = "--measure ms --among role=core --survive-any duct --survive-any pop --link-capacity gbps --target 2ms"
    answer = cli(f"evaluate isp --at Gdansk-c1 --at Gdansk-c2 {goal} --plot plan.html --json").json
    page.goto(Path("plan.html").absolute().as_uri())
    beside, failures = (page.locator(".handover").nth(number) for number in range(2))
    expect(beside.locator("tr", has_text="Sites")).to_contain_text(
        "Gdansk-c1, Gdansk-c2" + ", ".join(answer["best_hosts"])
    )
    expect(beside.locator("tr", has_text="Conditions")).to_contain_text("without the pop Gdansk")
    expect(failures.locator("tbody tr").first).to_contain_text(f"{answer['best_value']:.3g} ms")
    expect(page.locator(".busiest")).to_contain_text("Utilisation")
    expect(page.locator("body > footer")).to_contain_text("revision 1")
    assert page.errors == []


def test_a_name_that_promises_another_format_is_refused(cli):
    assert cli("place --file ring:4 --plot x.png").status == 2 and not Path("x.png").exists()
