"""Areas and levels in a stored network: through sync, backup and export, and under its services."""

import random

import pytest

import cdsma
from cdsma.loader import read, write
from cdsma.server.inventory import ServerInventory
from tests.goal_oracle import random_routed_goal
from tests.loader.formats.test_borders import AREA, BACKBONE, BORDER, loaded, summary
from tests.lsdb import Router, address, ospf
from tests.support import network

STUBBY = ospf(BACKBONE) + ospf(AREA, area=1) + summary(1, 2, "0.0.0.0/0") + summary(1, 3, "0.0.0.0/0")


def worst(inventory, **options):
    return inventory.evaluate("net", address(1), **options).max_distance


def test_a_stored_network_gives_the_answers_of_its_file(inventory):
    for seed in range(25):
        case, goal = random_routed_goal(seed)
        inventory.load(found := case.network(), f"case{seed}", routing=goal["routing"])
        asked = {name: value for name, value in goal.items() if name != "routing"}
        try:
            expected = cdsma.place(found, **goal)
        except cdsma.CdsmaError as error:
            with pytest.raises(type(error)):
                inventory.place(f"case{seed}", **asked)
            continue
        stored = inventory.place(f"case{seed}", **asked)
        assert (stored.hosts, stored.value, stored.routing) == (expected.hosts, expected.value, expected.routing)


def test_it_is_kept_through_a_backup_and_every_export(inventory, tmp_path):
    inventory.load(loaded(STUBBY), "net")
    assert (worst(inventory), worst(inventory, routing="flat")) == (31, 16)
    assert inventory.load(loaded(STUBBY), "net").revision == 1
    inventory.backup(tmp_path / "saved")
    inventory.drop("net")
    inventory.restore(tmp_path / "saved")
    assert worst(inventory) == 31
    for suffix in ("csv", "json", "graphml"):
        write(inventory.network("net"), path := tmp_path / f"net.{suffix}")
        assert cdsma.evaluate(read(path), address(1)).max_distance == 31


def test_a_sync_takes_back_what_no_longer_holds(inventory):
    inventory.load(loaded(ospf(AREA, area=1).replace(*BORDER["cisco"], 2)), "net")
    assert "behind 10.0.0.2, 10.0.0.3" in inventory.place("net").warnings[0]
    inventory.load(loaded(STUBBY), "net")
    assert not inventory.place("net").warnings and worst(inventory) == 31
    inventory.load(loaded(ospf(BACKBONE), ospf(AREA, area=1)), "net")
    assert worst(inventory) == 30 and inventory.place("net").routing == "ospf"


def test_a_table_keeps_its_routing_unless_it_drops_its_areas(inventory):
    found = network("u-border:1 u-far:50 border-near:1")
    with_areas = cdsma.Network(found.routers, found.links.assign(area=[1, 1, 0]))
    routings = []
    for snapshot, options in [(with_areas, {}), (with_areas, {"routing": "ospf"}), (with_areas, {}), (found, {})]:
        inventory.load(snapshot, "net", **options)
        routings.append(inventory.place("net").routing)
    assert routings == ["flat", "ospf", "ospf", "flat"]
    with pytest.raises(cdsma.CdsmaError, match='has no "area"'):
        inventory.load(cdsma.Network(found.routers, found.links.assign(area=[1, None, 0])), "net", routing="ospf")


def test_a_reloaded_table_of_one_area_keeps_its_drains(inventory):
    found = network("a-b:65535 b-c:65535 a-c:30")
    for options in ({"routing": "ospf"}, {}):
        inventory.load(found, "net", **options)
        assert inventory.evaluate("net", "b").cost == 60


@pytest.mark.parametrize("shows_borders", [True, False])
def test_a_watched_source_that_has_lost_an_area_is_not_applied(inventory, shows_borders):
    backbone = ospf(BACKBONE).replace(*BORDER["cisco"]).replace("  Area Border Router\n", "", 1)
    backbone, watcher = backbone if shows_borders else ospf(BACKBONE), ServerInventory(inventory._database)
    watcher.load_watched("net", loaded(backbone, ospf([*AREA[:1], Router(4, [(2, 5)]), Router(3)], area=1)))
    with pytest.raises(cdsma.ConflictError, match="has lost an area"):
        watcher.load_watched("net", loaded(backbone))
    # When the area really fails, its routers' entries are still there.
    failed = ospf([Router(2), Router(3), Router(4, [(2, 5)])], area=1)
    assert watcher.load_watched("net", loaded(backbone, failed)).links.removed
    assert inventory.load(loaded(backbone), "net").routers.removed == [address(4)]


@pytest.mark.slow
def test_a_service_never_moves_for_the_worse_by_real_forwarding(inventory):
    moved = 0
    for seed in range(100, 130):
        case, goal = random_routed_goal(seed)
        if len(case.eligible) < 2:
            continue
        name, at = f"case{seed}", random.Random(seed).sample(case.eligible, 1 + seed % 2)
        inventory.load(found := case.network(), name, routing=goal["routing"])
        if inventory.add_service(name, "dns", at=at).lost:
            continue
        before = cdsma.evaluate(found, at, routing=goal["routing"])
        migration = inventory.migrate(name, "dns", candidates=2)
        for move in migration.moves if len(at) == 1 else migration.moves[-1:]:
            hosts = [move.target] if len(at) == 1 else migration.service.hosts
            after = cdsma.evaluate(found, hosts, routing=goal["routing"])
            assert (after.unserved_demand, after.cost) < (before.unserved_demand, before.cost), seed
            assert move.cost_after == after.cost
            before, moved = after, moved + 1
        assert before.value == pytest.approx(cdsma.place(found, sites=len(at), routing=goal["routing"]).value), seed
    assert moved > 10
