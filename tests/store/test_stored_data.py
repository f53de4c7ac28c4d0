import gzip
import json
import os
import subprocess
import sys
from datetime import UTC, datetime
from functools import wraps

import pytest
from pytest import approx

import cdsma
from cdsma.loader import read
from cdsma.store import schema
from tests import released
from tests.support import ROOT, content, hostile_network, line, link_tuples

FIXTURES = ROOT / "tests/fixtures"


@pytest.fixture
def everything(cypher):
    def dump():
        nodes = cypher("MATCH (n) RETURN labels(n) AS labels, [key IN keys(n) | [key, n[key]]] AS properties")
        edges = cypher(
            "MATCH (a)-[r]->(b) RETURN [a.id, a.name, type(r), b.id, b.hop, b.number] AS labels, "
            "[key IN keys(r) | [key, r[key]]] AS properties"
        )
        return sorted(repr([row["labels"], sorted(row["properties"])]) for row in nodes + edges)

    return dump


def check_version_1(inventory):
    assert [(found.name, found.routers, found.links, found.revision) for found in inventory.networks()] == [
        ("old", 3, 3, 2)
    ]
    assert [revision.source for revision in inventory.revisions("old")] == ["users.csv", "links.csv"]
    stored = inventory.network("old")
    assert link_tuples(stored, "metric", "metric_back", "down") == [
        ("a", "b", 2, 3, None),
        ("a", "c", 1, None, True),
        ("b", "c", 4, None, None),
    ]
    assert stored.routers.set_index("id")["rack"]["a"] == "007"
    service, (move,) = inventory.service("old", "dns"), inventory.history("old", "dns")
    assert (service.host, service.status, service.cost, service.automatic) == ("b", "converged", 22, True)
    assert (move.candidates, move.at) == (["b", "c"], datetime(2026, 1, 6, 9, tzinfo=UTC))
    assert inventory.place("old", start="Aachen").cost == 6 and inventory.migrate("old", "dns").moves == []


def test_a_version_1_database_opens_whole(cypher):
    cypher((FIXTURES / "version_1.cypher").read_text())
    with cdsma.connect() as inventory:
        check_version_1(inventory)


def test_a_version_1_backup_opens_whole(inventory):
    inventory.restore(FIXTURES / "backup_1.json")
    check_version_1(inventory)


def test_a_newer_database_is_refused_untouched(inventory, cypher, everything, tmp_path):
    inventory.load(line(3), "net")
    cypher("MATCH (network:Network) SET network.schema_version = 99")
    before = everything()
    for attempt in (
        cdsma.connect,
        inventory.networks,
        lambda: inventory.load(line(2), "new"),
        lambda: inventory.drop("net"),
    ):
        with pytest.raises(cdsma.ConflictError, match=r"schema version 99.*Upgrade"):
            attempt()
    assert everything() == before


def test_a_network_is_upgraded_whole_by_the_first_write_that_needs_it(inventory, cypher, everything, monkeypatch):
    cypher((FIXTURES / "version_1.cypher").read_text())
    before = everything()
    inventory.place("old", sites=2), inventory.services(), inventory.advise("old", "dns"), cdsma.connect().close()
    inventory.migrate("old", "dns", dry_run=True)
    assert everything() == before

    def cut_short(*arguments):
        schema.upgrade.__wrapped__(*arguments)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(schema, "upgrade", wraps(schema.upgrade)(cut_short))
        inventory.add_service("old", "ntp", ["a", "b"])
    assert everything() == before

    inventory.add_service("old", "ntp", ["a", "b"])
    assert cypher("MATCH (n:Network), (s:Service {name: 'dns'}) RETURN n.schema_version AS v, s.hosts AS hosts") == [
        {"v": 3, "hosts": ["b"]}
    ]
    check_version_1(inventory)


RELEASED_PROGRAM = """
import cdsma
from cdsma.loader import read, write

with cdsma.connect() as inventory:
    inventory.load(read("topohub:sndlib/geant"))
    inventory.add_service("geant", "own", "gr1.gr", automatic=True)
    inventory.set_demand("geant", {"ie1.ie": 5, "pt1.pt": 1}, service="own")
    inventory.add_service("geant", "halfway", "ny1.ny", metric="km")
    inventory.migrate("geant", "halfway", candidates=1, steps=1)
    inventory.backup("released.gz")
    write(inventory.network("geant"), "released.graphml")
"""


def runner(release, folder):
    try:
        environment = os.environ | released.install(release, folder / "release")
    except released.NoHistoryError as error:
        pytest.skip(str(error))
    return lambda *words: subprocess.run(
        [sys.executable, "-P", *words], env=environment, capture_output=True, text=True
    )


def as_released(ours, theirs):
    """Leave out the fields that have been added."""
    if isinstance(theirs, dict):
        return {name: as_released(ours[name], value) for name, value in theirs.items()}
    return [as_released(*pair) for pair in zip(ours, theirs, strict=True)] if isinstance(theirs, list) else ours


def with_goals(release):
    return release.schema_version >= 2


@pytest.mark.system
@pytest.mark.parametrize("which", released.RELEASES, ids=lambda release: release.commit)
def test_what_a_release_itself_stored_is_carried_on(cli, inventory, cypher, tmp_path, which):
    release = runner(which, tmp_path)

    assert release("-c", RELEASED_PROGRAM).returncode == 0
    listed = json.loads(release("-m", "cdsma", "service", "list", "--json").stdout)
    assert [service["status"] for service in listed] == ["migrating", "placed"]
    assert as_released(cli("service list --json").json, listed) == [
        row | {"cost": approx(row["cost"])} for row in listed
    ]
    assert content(read("released.graphml")) == content(inventory.network("geant"))

    own = inventory.place("geant", service="own", routers=True)
    carried_on = inventory.migrate("geant", "halfway", min_gain="99%")
    for _ in ("migrated", "from a backup of that"):
        assert inventory.place("geant", service="own", routers=True) == own
        assert inventory.service("geant", "own").cost == approx(listed[1]["cost"])
        inventory.backup("migrated.gz"), inventory.restore("migrated.gz", force=True)
    assert (carried_on.moves[0].hop, carried_on.service.host) == (2, "fr1.fr")
    assert "schema version 3" in release("-m", "cdsma", "service", "list").stderr

    inventory.set_service("geant", "own", sites=2)
    assert cypher("MATCH (r:Router) RETURN count(r.demand_own) AS left") == [{"left": 0}]
    assert sorted(inventory.migrate("geant", "own").service.hosts) == ["ie1.ie", "pt1.pt"]

    inventory.restore("released.gz", force=True)
    assert as_released(cli("service list --json").json, listed) == [
        row | {"cost": approx(row["cost"])} for row in listed
    ]


# By km no sites tie. Where they do, 2d5187d shared a router evenly, so its figures are not those that routers give.
PROGRAM_WITH_A_GOAL = """
import cdsma
from cdsma.loader import read

with cdsma.connect() as inventory:
    geant = read("topohub:sndlib/geant")
    geant.routers["side"] = ["east" if east else "west" for east in geant.routers["longitude"] > 10]
    inventory.load(geant)
    goal = {"measure": "ms", "objective": "coverage", "within": "4000 us", "capacity": "100%", "survive": True}
    hosts = {"among": {"side": ["east", "west"]}, "exclude": ["fr1.fr"], "pin": ["uk1.uk"], "serve_all": True}
    inventory.add_service("geant", "dns", ["uk1.uk", "ny1.ny", "il1.il"], metric="km", **goal, **hosts)
    inventory.migrate("geant", "dns", max_moves=1)
    inventory.backup("released.gz")
"""


@pytest.mark.system
@pytest.mark.parametrize("which", list(filter(with_goals, released.RELEASES)), ids=lambda release: release.commit)
def test_so_is_a_service_with_a_goal(cli, inventory, tmp_path, which):
    release = runner(which, tmp_path)
    assert release("-c", PROGRAM_WITH_A_GOAL).returncode == 0
    commands = ["service show geant dns --json", "migrate geant dns --dry-run --json"]
    expected = [json.loads(release("-m", "cdsma", *command.split()).stdout) for command in commands]
    assert all(found["moves"] for found in expected)
    for _ in ("as it was left", "from its backup"):
        for command, theirs in zip(commands, expected, strict=True):
            assert as_released(cli(command).json, theirs) == theirs
        inventory.restore("released.gz", force=True)


def test_a_backup_brings_everything_back(inventory, cypher, everything, tmp_path):
    inventory.load(hostile_network(), "odd")
    inventory.load(line(9), "net")
    inventory.add_service("net", "dns", "r00"), inventory.add_service("net", "lost", "r08")
    inventory.migrate("net", "dns", candidates=1, steps=2)
    inventory.load(line(8), "net")
    cypher(
        """MATCH (r:Router {id: 'r01'}) SET r.since = date('2020-02-29'),
              r.seen = datetime('2026-07-01T12:00[Europe/Paris]'),
              r.local = localdatetime('2026-01-01T00:00:00.123456789'), r.at = time('10:00+02:00'),
              r.age = duration('P1M2DT3.5S'),
              r.spot = point({latitude: 1, longitude: 2}), r.tags = ['a', 'b'], r.key = $key""",
        key=b"\0\xff",
    )
    before = everything()
    path = tmp_path / "backup"
    assert inventory.backup(path) == ["net", "odd"]
    with pytest.raises(cdsma.ConflictError, match="force=True"):
        inventory.restore(path)
    inventory.drop("odd"), inventory.migrate("net", "dns")
    inventory.restore(path, force=True)
    assert everything() == before


def test_a_damaged_backup_changes_nothing(inventory, everything, file):
    inventory.load(line(3), "net")
    inventory.backup(path := file("backup", ""))
    before, whole = everything(), path.read_bytes()
    for damaged in (whole[:-20], b"[]", gzip.decompress(whole).replace(b'["r00", "r01"', b'["r00", "gone"')):
        with pytest.raises(cdsma.CdsmaError, match="not a whole backup"):
            inventory.restore(file("damaged", damaged), force=True)
    assert everything() == before
