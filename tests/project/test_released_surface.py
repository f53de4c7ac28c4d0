"""A program written against a release keeps working: lines may join fixtures/released_surface.txt, and never leave."""

import pytest

from tests.project import surface
from tests.support import ROOT

RELEASED = (ROOT / "tests/fixtures/released_surface.txt").read_text(encoding="utf-8").splitlines()


def lost(kind, current):
    released = [line for line in RELEASED if line.startswith(f"{kind} ")]
    assert released
    return sorted(set(released) - {line.strip() for line in current})


@pytest.mark.parametrize(("kind", "current"), [("python", surface.python_names), ("command", surface.flags)])
def test_no_name_keyword_or_flag_is_lost(kind, current):
    assert lost(kind, current()) == []


def test_no_json_field_route_or_metric_is_lost(cli, serve):
    assert lost("json", surface.json_fields(cli)) == []
    http = serve("--watch").http
    assert lost("route", surface.routes(http)) == []
    assert lost("metric", surface.metrics(http)) == []
