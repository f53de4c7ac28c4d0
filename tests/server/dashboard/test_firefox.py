"""The main path in a real Firefox. Playwright drives only its own build, so this is by Mozilla's Marionette."""

import shutil

import pytest

from tests.server.dashboard.steps import DROP, LINKS, USERS, figure
from tests.support import eventually, free_port

pytestmark = pytest.mark.system
ENTER = "\ue007"
FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")


@pytest.fixture
def firefox(tmp_path):
    if FIREFOX is None:
        pytest.skip("Firefox is not on PATH")
    driver = pytest.importorskip("marionette_driver.marionette").Marionette(
        bin=FIREFOX, headless=True, port=free_port(), gecko_log=str(tmp_path / "log"), workspace=tmp_path
    )
    try:
        driver.start_session()
        driver.timeout.implicit = 60
        driver.set_window_rect(width=1440, height=900)
        yield driver
    finally:
        driver.cleanup()


def test_from_files_to_a_migrated_and_alarmed_service(firefox, serve, inventory):
    def press(name):
        firefox.find_element("xpath", f'//button[normalize-space()="{name}" and not(@disabled)]').click()

    def shows(selector, text):
        script = "return document.querySelector(arguments[0])?.innerText ?? ''"
        eventually(lambda: text in firefox.execute_script(script, [selector]))

    def type_into(selector, text):
        (field := firefox.find_element("css selector", selector)).clear()
        field.send_keys(text)

    firefox.navigate(serve().url)
    shows("#empty:not([hidden])", "No networks yet")
    for dropped in (["europe.csv", LINKS], ["users.csv", USERS]):
        firefox.execute_script(f"({DROP})(arguments)", dropped, sandbox=None)
    shows(".preview", 'The demand is "users"')
    press("Load")
    shows("#plan[aria-busy=false] #asked", "1 site")
    type_into("[name=sites]", "2")
    best = inventory.place("europe", sites=2)
    shows("#plan[aria-busy=false] #headline", figure(best.value))
    type_into("network-map input", "Warsaw" + ENTER)
    press("Runs here today")
    shows("#plan[aria-busy=false] .today", "Today it runs at Warsaw")

    press("Save as a service…")
    type_into("dialog input[placeholder]", "dns")
    press("Save")
    press("Migrate…")
    press("Migrate")
    shows(".card", "As it is, proved")
    assert sorted(inventory.service("europe", "dns").hosts) == best.hosts
    inventory.set_router("europe", best.hosts[0], drained=True)
    shows("#attention", "1 alarmed")
