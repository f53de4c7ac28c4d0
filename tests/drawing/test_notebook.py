from pathlib import Path

import nbclient
import nbformat
import pytest
from playwright.sync_api import expect

import cdsma
from tests.browser import on_map

EXAMPLE = Path(__file__).parents[2] / "examples/planning.ipynb"


@pytest.mark.system
def test_the_example_runs_in_a_real_kernel_and_its_map_is_drawn(page):
    notebook = nbclient.execute(nbformat.read(EXAMPLE, as_version=4), timeout=300)
    shown = [cell.outputs[-1].data["text/html"] for cell in notebook.cells if cell.cell_type == "code"]
    plan = cdsma.place("topohub:sndlib/geant", sites=3, metric="km", survive=True)
    page.set_content(shown[1])
    expect(page.locator("b")).to_contain_text(f"Host it at {', '.join(plan.hosts)}")
    expect(page.frame_locator("iframe").locator("canvas").first).to_be_visible()
    assert on_map(page.frames[1], "map.picture.sites.map((site) => map.picture.scene.ids[site.router])") == plan.hosts
