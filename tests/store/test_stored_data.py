import gzip
from datetime import UTC, datetime

import pytest

import cdsma
from cdsma.store import schema
from tests.support import ROOT, hostile_network, line, link_tuples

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


def test_a_numbered_migration_runs_once(inventory, cypher, monkeypatch):
    inventory.load(line(3), "net")
    migrated = []
    monkeypatch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS, lambda _, network: migrated.append(network)])
    cdsma.connect().close(), cdsma.connect().close()
    assert migrated == ["net"]
    assert cypher("MATCH (n:Network) RETURN n.schema_version AS version") == [{"version": schema.current_version()}]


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
    for content in (whole[:-20], b"[]", gzip.decompress(whole).replace(b'["r00", "r01"', b'["r00", "gone"')):
        with pytest.raises(cdsma.CdsmaError, match="not a whole backup"):
            inventory.restore(file("damaged", content), force=True)
    assert everything() == before
