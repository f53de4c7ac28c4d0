from pathlib import Path

from tests.support import hostile_network


def test_a_plot_is_one_file_with_names_as_text(cli, inventory):
    inventory.load(hostile_network(), "net")
    assert cli("place net --sites 2 --plot net.html").status == 0
    page = Path("net.html").read_text(encoding="utf-8")
    assert "Plotly.newPlot" in page and "<img src=x>" not in page and "<script src" not in page[:2000]
