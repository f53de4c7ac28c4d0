"""Public topologies, against answers that were computed elsewhere."""

import csv

import pytest
from pytest import approx

import cdsma
from cdsma.loader import read, read_demand


@pytest.mark.slow
def test_every_expected_cost_is_met(data):
    rows = list(csv.DictReader((data / "expected.tsv").read_text().splitlines(), delimiter="\t"))
    assert len(rows) > 100
    for row in rows:
        gml = row["file"].replace("graphml", "gml")
        xml = row["file"].replace("native/", "xml/").replace(".txt", ".xml") if "sndlib" in gml else gml
        for name in {row["file"], gml, xml}:
            found = read(data / name)
            answer = cdsma.place(found)
            ties = sum(ranked.cost == answer.cost for ranked in answer.ranking)
            assert (answer.metric, len(found.routers), ties) == (
                row["metric"],
                int(row["routers"]),
                int(row["ties"]),
            ), name
            assert (answer.served_demand, answer.cost) == approx((float(row["served"]), float(row["cost"]))), name
            assert answer.optimal


@pytest.mark.slow
def test_the_or_library_optima_are_found(data):
    optima = dict(map(str.split, (data / "orlib-pmed/pmedopt.txt").read_text().strip().splitlines()[1:]))
    excess = []
    for path in data.glob("orlib-pmed/pmed[0-9]*.txt"):
        answer = cdsma.place(read(path), sites=int(path.read_text().split()[2]))
        assert answer.lower_bound <= float(optima[path.stem]) + 1e-6
        excess.append(answer.cost / float(optima[path.stem]) - 1)
    assert len(excess) == 20 and excess.count(0) >= 18 and 0 <= min(excess) <= max(excess) < 0.001


@pytest.mark.slow
def test_the_published_p_center_radii_are_proved(data):
    radii = dict(map(str.split, (data / "orlib-pmed/pcenter.tsv").read_text().splitlines()[1:]))
    assert len(radii) == 20
    for name, radius in radii.items():
        path = data / f"orlib-pmed/{name}.txt"
        answer = cdsma.place(read(path), sites=int(path.read_text().split()[2]), objective="max", time_limit=60)
        assert (answer.value, answer.optimal) == (float(radius), True), name


@pytest.mark.parametrize(("sites", "cost"), [(2, 48_474), (4, 42_553), (16, 29_627)])
def test_the_sites_of_rocketfuel_7018_go_to_its_main_island(data, sites, cost):
    answer = cdsma.place(read(data / "rocketfuel/cch/7018.cch"), sites=sites, time_limit=60)
    assert (answer.cost, answer.unserved_demand, answer.optimal) == (cost, 55, True)


def test_cogentcos_junctions_are_put_among_their_neighbours(data):
    cogentco = read(data / "topology-zoo/gml/Cogentco.gml")
    with pytest.raises(cdsma.CdsmaError, match="estimate_km"):
        cdsma.place(cogentco, metric="km")
    assert cdsma.place(cogentco, metric="km", estimate_km=True).optimal


@pytest.mark.parametrize(
    ("pattern", "routers", "links"),
    [
        ("as-graphs/caida/*.bz2", 55_809, 239_064),
        ("as-graphs/snap/as2*.txt", 6474, 12_572 + 1323),
        ("mrinfo/AS-2914.json", 180, 318),
        ("topology-zoo/gml/Kdl.gml", 754, 899),
        ("rocketfuel/intra/1239/weights.intra", 315, 972),
        ("rocketfuel/intra/1239/*.intra", 315, 972),
        ("operator/netjson/netjson.json", 147, 191),
        ("operator/containerlab/br01.clab.yml", 3, 3),
        ("operator/containerlab/srl03.clab.yml", 8, 18),
        ("operator/lsdb/frr/ospf-ted.json", 5, 5),
        ("operator/lsdb/frr/isis-ted.json", 4, 7),
        ("operator/netbox/csv-nrx/colo/*.csv", 2, 5),
        ("operator/netbox/csv-nrx/dc1/*.csv", 10, 12),
        ("repetita/2015DEFO/synth50*", 50, 138),
    ],
)
def test_sources_have_their_known_size(data, pattern, routers, links):
    found = read(*data.glob(pattern))
    assert (len(found.routers), len(found.links)) == (routers, links)


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("rocketfuel/cch/6461.r1.cch", "empty, so it holds no links"),
        ("operator/netbox/api-pynetbox/cables.json", "Console and power cables are not links"),
    ],
)
def test_files_without_links_say_why(data, pattern, message):
    paths = list(data.glob(pattern))
    assert paths
    for path in paths:
        with pytest.raises(cdsma.CdsmaError, match=message):
            read(path)


def test_a_series_of_matrices_updates_demand(data, inventory):
    folder = data / "repetita/2016RocketFuelUCL"
    inventory.load(read(folder / "rf1755_real_hard.graph"), "rf")
    for path in sorted(folder.glob("*.demands"))[:2]:
        inventory.set_demand("rf", read_demand(path))
        sent = sum(float(row.split()[3]) for row in path.read_text().strip().splitlines()[2:])
        assert inventory.place("rf").served_demand == 2 * sent


@pytest.mark.parametrize("name", ["mrinfo/AS-2914.json", "rocketfuel/cch/7018.cch", "topology-zoo/gml/Kdl.gml"])
@pytest.mark.slow
def test_the_whole_job_runs_in_the_database(data, inventory, name):
    found = read(data / name)
    inventory.load(found, "isp")
    start = found.links["source"][0]
    assert len(inventory.centrality("isp", start, engine="database")) > 100
    inventory.add_service("isp", "dns", start)
    migration = inventory.migrate("isp", "dns", engine="database")
    in_memory = cdsma.place(found, start=start)
    assert migration.service.path[: in_memory.cdsma.hops + 1] == [step.host for step in in_memory.cdsma.steps]
    assert migration.service.cost == in_memory.cost


def test_every_known_fault_is_right_or_refused_by_its_cause(data, cli, monkeypatch):
    refusals = {"netbox-old-export-a": "only as ids", "pyntm-model-a": "second table", "thousands-dot-a": "thousands"}
    monkeypatch.chdir(folder := data.parent / "faults")
    for row in csv.DictReader((folder / "expected.tsv").read_text().splitlines(), delimiter="\t"):
        result = cli(f"place {row['args']} --json")
        if row["name"] in refusals:
            assert row["right"] != "answer" and result.status == 1 and refusals[row["name"]] in result.err
        else:
            assert (result.json["hosts"], result.json["cost"]) == ([row["host"]], float(row["cost"])), row["name"]
            assert f"Read {row['routers']} routers" in result.err
