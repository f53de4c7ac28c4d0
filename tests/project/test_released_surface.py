"""A program written against a release keeps working: lines may join fixtures/released_surface.txt, and never leave."""

import pytest

from tests.hooks import SECRET, Hooks
from tests.project import surface
from tests.support import ROOT, eventually

RELEASED = (ROOT / "tests/fixtures/released_surface.txt").read_text(encoding="utf-8").splitlines()


def lost(kind, current):
    released = [line for line in RELEASED if line.startswith(f"{kind} ")]
    assert released
    return sorted(set(released) - {line.strip() for line in current})


@pytest.mark.parametrize(
    ("kind", "current"), [("python", surface.python_names), ("command", surface.flags), ("value", surface.values)]
)
def test_no_name_keyword_flag_or_value_is_lost(kind, current):
    assert lost(kind, current()) == []


def test_no_json_field_csv_column_route_or_metric_is_lost(cli, serve):
    assert lost("json", surface.json_fields(cli)) == []
    assert lost("csv", surface.csv_columns(cli)) == []
    http = serve("--watch").http
    assert lost("route", surface.routes(http)) == []
    # The metrics of advice are stored values, which the loop's first round writes.
    eventually(lambda: lost("metric", surface.metrics(http)) == [])


def test_no_part_of_a_webhook_or_of_the_stored_graph_is_lost(cli, cypher, serve, file):
    """The story has every kind of event, and sets every property."""
    goal = "--measure ms --objective max --within 9 --capacity 100% --survive --spread name --serve-all"
    for command in (
        "demo",
        "set link geant at1.at ch1.ch --metric km --cost 800 --cost-back 810 --up",
        "centrality geant --target fr1.fr --centrality k-paths --write",
        "service add geant lone --at gr1.gr",
        "service add geant halfway --at ny1.ny --metric km",
        "migrate geant halfway --candidates 1 --steps 1",
        f"service add geant pair --at ny1.ny --at il1.il {goal} --among can_host=true --exclude pt1.pt",
        "migrate geant pair",
        "service set geant pair --sites 3 --pin gr1.gr",
        "migrate geant pair",
        "service set geant pair --sites 4",
        "set router geant gr1.gr --drain",
    ):
        assert cli(command).status == 0, command
    sources = file("sources.toml", '[[source]]\nnetwork = "geant"\nload = "missing.csv"\nevery = 0.05\n')
    with Hooks() as hooks:
        serve("--interval", 0.05, "--sources", sources, "--webhook", hooks.url, CDSMA_WEBHOOK_SECRET=SECRET)
        eventually(lambda: lost("webhook", surface.webhooks(hooks.events())) == [])
    eventually(lambda: cypher("MATCH (service:Service) WHERE service.best_hosts IS NULL RETURN service") == [])
    assert lost("graph", surface.stored_graph(cypher)) == []
