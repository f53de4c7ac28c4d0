"""Kills and races on the real server. `make soak` runs these with many more rounds."""

import json
import random
import signal
import subprocess
import sys
import time
from collections import Counter
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from itertools import pairwise
from subprocess import PIPE

import pytest
from pytest import approx

from tests.hooks import SECRET, Hooks
from tests.processes import start
from tests.store.fault_client import ROUTERS, repeat, shifted, snapshot, tenants
from tests.support import CDSMA, eventually

PROJECTIONS = "CALL gds.graph.list() YIELD graphName RETURN graphName"


@pytest.fixture
def rounds(request):
    return request.config.getoption("--rounds")


@pytest.fixture
def client(tmp_path):
    """Runs a client until it has a first result, and kills it on leaving. The list then holds all its results."""

    @contextmanager
    def run(work, first=2, wait=True):
        results, output = [], tmp_path / f"{work}-{first}-{time.monotonic_ns()}"
        process = start(output, repeat, work, first)
        try:
            eventually(lambda: not wait or output.read_text() or not process.is_alive(), 120)
            yield process, results
        finally:
            process.kill(), process.join()
        results += map(json.loads, output.read_text().split("\n")[:-1])
        assert results or not wait

    return run


def whole_snapshot(inventory, name="net"):
    """Return the number of the snapshot that is stored, having checked that all of it is."""
    stored = inventory.network(name)
    (number,) = {*stored.routers["snapshot"], *stored.links["snapshot"]}
    assert (len(stored.routers), len(stored.links)) == (len(snapshot(number).routers), len(snapshot(number).links))
    loads = [revision for revision in inventory.revisions(name) if revision.source.startswith("snapshot")]
    assert loads[0].source == f"snapshot {number}"
    return number


def check_history(cypher, acknowledged):
    """One statement reads it all, since a killed client's last commit may still be landing."""
    (row,) = cypher("""MATCH (s:Service) SET s._lock = true REMOVE s._lock
                       RETURN s, COLLECT { MATCH (s)-[:HOSTED_AT]->(r) RETURN r.id } AS hosts,
                              COLLECT { MATCH (s)-[:MOVED]->(m) RETURN properties(m) ORDER BY m.hop } AS moves""")
    service, moves = row["s"], row["moves"]
    assert [move["hop"] for move in moves] == list(range(1, service["hops"] + 1))
    assert [(move["source"], move["target"]) for move in moves] == list(pairwise(service["path"]))
    assert row["hosts"] == [service["host"]] == service["path"][-1:]
    hops = [hop for result in acknowledged for hop in result.get("hops", [])]
    assert len(hops) == len(set(hops)) and max(hops, default=0) <= service["hops"]
    return moves


@pytest.fixture
def net(inventory):
    inventory.load(snapshot(1), "net")
    inventory.add_service("net", "dns", "r000")


@pytest.mark.system
def test_a_killed_client_leaves_all_or_nothing(inventory, cypher, client, net, rounds):
    rng, landed = random.Random(0), 0
    for number in range(1, rounds + 1):
        with client("load", 1000 * number) as (_, loads), client("first_load", 1000 * number) as (_, first_loads):
            time.sleep(rng.uniform(0, 0.6))
        stored = whole_snapshot(inventory)
        assert stored - loads[-1]["snapshot"] in (0, 1)
        landed += stored - loads[-1]["snapshot"]
        names = [found.name for found in inventory.networks() if found.name != "net"]
        assert {whole_snapshot(inventory, name) for name in names} >= {result["snapshot"] for result in first_loads}
        for name in names:
            inventory.drop(name)
        inventory.load(snapshot(stored + 1), "net")

        with client("wander") as (_, results):
            time.sleep(rng.uniform(0, 1))
        moves = check_history(cypher, results)
    assert inventory.migrate("net", "dns", candidates=100).service.status == "converged"
    assert cypher(PROJECTIONS) == []
    print(f"\n{3 * rounds} clients killed, {len(moves)} hops stored, {landed} syncs stored but not acknowledged")


@pytest.mark.system
def test_a_killed_server_loses_nothing_and_the_service_recovers(
    inventory, cypher, client, net, rounds, local_server, serve
):
    rng, http = random.Random(0), serve().http
    for number in range(1, max(rounds // 4, 1) + 1):
        assert http.get("/api/v1/networks/net/placement").status_code == 200
        with client("wander") as (mover, results), client("load", 1000 * number) as (loader, loads):
            time.sleep(rng.uniform(0, 1))
            local_server.process().kill()
            mover.join(60), loader.join(60)
            assert mover.exitcode == loader.exitcode == 1
        assert [http.get(path).status_code for path in ("/healthz", "/readyz", "/api/v1/networks")] == [200, 503, 503]
        local_server.start()
        assert whole_snapshot(inventory) - loads[-1]["snapshot"] in (0, 1)
        check_history(cypher, results)
        answer = http.get("/api/v1/networks/net/placement?engine=database").json()
        assert answer["cost"] == inventory.place("net", engine="memory").cost
    print(f"\n{number} servers killed")


@pytest.mark.system
def test_every_answer_is_right_for_its_revision_while_others_write(inventory, cypher, client, net, rounds):
    with ExitStack() as stack:
        work = [("place", 0), ("migrate", 0), ("migrate", 0), ("demand", 0), ("load", 10**3), ("load", 10**6)]
        clients = [stack.enter_context(client(*task)) for task in work]
        time.sleep(3 * rounds)
        assert [process.exitcode for process, _ in clients] == [None] * len(work)
    answers, *migrations = (results for _, results in clients[:3])

    # Replay the revisions: each one's source says what it did.
    states, peak = {}, None
    for revision in inventory.revisions("net")[::-1]:
        kind, number = revision.source.split()
        if kind == "peak":
            peak = int(number)
        else:
            metric = int(number)
        states[revision.number] = revision.routers, metric, peak
    assert [revision.number for revision in inventory.revisions("net")] == list(range(len(states), 0, -1))

    @cache
    def cost(revision, host):
        routers, metric, peak = states[revision]
        return metric * sum(abs(row - int(host[1:])) * (1000 if row == peak else 1) for row in range(routers))

    for answer in answers:
        assert answer["cost"] == approx(min(cost(answer["revision"], f"r{row}") for row in range(ROUTERS)))
        assert all(step["cost"] == approx(cost(answer["revision"], step["host"])) for step in answer["cdsma"]["steps"])
    moves = check_history(cypher, migrations[0] + migrations[1])
    assert all(move["cost_after"] == approx(cost(move["revision"], move["target"])) for move in moves)
    assert len({answer["revision"] for answer in answers}) > 1
    whole_snapshot(inventory), inventory.place("net")
    assert cypher(PROJECTIONS) == []
    print(f"\n{len(states)} revisions, {len(answers)} placements and {len(moves)} hops checked")


def check_announcements(inventory, name, first_hosts, events):
    """Its events of migration tile its moves, and each other event tells of sites that it had."""
    moves, states = inventory.history("net", name), [set(first_hosts)]
    for move in moves:
        assert move.hop == len(states) and move.target not in states[-1] and move.source in {*states[-1], None}
        assert move.reason != "cdsma" or move.value_after < move.value_before
        states.append((states[-1] | {move.target}) - {move.source, None})
    assert states[-1] == set(inventory.service("net", name).hosts)
    sources, hop = {revision.number: revision.source for revision in inventory.revisions("net")}, 0
    has_alarm, losses = False, 0
    for event in (event for event in events if event["data"]["service"] == name):
        data = event["data"]
        if event["type"] == "service.moved":
            assert (data["first_hop"], set(data["before"]["hosts"])) == (hop + 1, states[hop])
            hop = data["last_hop"]
            assert set(data["after"]["hosts"]) == states[hop]
        elif event["type"] == "service.degraded":
            assert (set(data["hosts"]), data["lost"]) == (states[hop], sources[data["revision"]].split()[1:])
            losses += 1
        elif event["type"] in ("service.alarm", "service.healthy"):
            # Only a lost site raises one here, so alarms and recoveries must take turns.
            assert (event["type"] == "service.alarm") != has_alarm and set(data["hosts"]) in states[hop:]
            has_alarm = not has_alarm
        else:
            assert (event["type"], name) == ("service.recommended", "manual") and set(
                data["before"]["hosts"]
            ) in states[hop:]
    assert hop == len(moves) > 0 and not has_alarm
    alarms = sum(event["type"] == "service.alarm" and event["data"]["service"] == name for event in events)
    assert bool(losses) <= alarms <= losses
    return len(moves)


@pytest.mark.system
def test_every_migration_of_several_sites_is_announced_whatever_is_killed(
    inventory, cypher, client, rounds, local_server, serve
):
    rng, first_hosts, kills, acknowledged = random.Random(0), ["r000", "r001", "r002"], Counter(), []
    inventory.load(shifted("none"), "net")
    for name, options in {"dns": {}, "ntp": {"objective": "max"}, "manual": {"automatic": False}}.items():
        inventory.add_service("net", name, first_hosts, **{"automatic": True} | options)
    with Hooks(lambda _: random.choice([*[204] * 18, 500, None])) as hooks:
        flags = "--watch", "--interval", 0.2, "--cooldown", 0, "--webhook", hooks.url
        watching = partial(serve, *flags, CDSMA_WEBHOOK_SECRET=SECRET)
        copies = [watching(), watching()]
        for number in range(1, rounds**2 + 1):
            with ExitStack() as stack:
                clients = [stack.enter_context(client("stir", 0, wait=not index)) for index in range(3)]
                time.sleep(rng.uniform(0, 0.5))
                assert all(process.is_alive() for process, _ in clients)
                if number % 8 == 4:
                    copies.pop(rng.randrange(2)).process.kill()
                    copies.append(watching())
                    kills["copies of the service"] += 1
                if number % 50 == 0:
                    local_server.process().kill()
                    kills["servers"] += 1
            kills["clients"] += 3
            acknowledged += [
                (row["service"], hop) for _, rows in clients for row in rows for hop in row.get("hops", [])
            ]
            if number % 50 == 0:
                eventually(lambda: not local_server.process())
                local_server.start()
        for service in inventory.services():
            inventory.migrate("net", service.name), inventory.migrate("net", service.name)  # A rescue, and the rest.
        hooks.answer = lambda _: 204
        eventually(lambda: not cypher("MATCH (event:CdsmaEvent) RETURN 1 LIMIT 1"), 600)
        steady = len(hooks.events())
        time.sleep(2)
        assert not [event for event in hooks.events()[steady:] if event["type"] != "service.recommended"]
    events = hooks.events()
    hops = {name: check_announcements(inventory, name, first_hosts, events) for name in ("dns", "ntp", "manual")}
    assert len(acknowledged) == len(set(acknowledged)) and all(hop <= hops[name] for name, hop in acknowledged)
    failed = sum(status != 204 for _, _, status in hooks.attempts)
    print(f"\nKilled: {dict(kills)}. {sum(hops.values())} moves, and {dict(Counter(e['type'] for e in events))}")
    print(f"{failed} attempts failed, and {len(hooks.attempts) - failed - len(events)} events arrived twice")


@pytest.mark.system
def test_no_kill_or_race_overfills_a_host(inventory, cypher, client, rounds, serve):
    rng, services, results = random.Random(0), 1000 if rounds > 3 else 100, []
    inventory.load(shifted("none"), "net")
    cypher("MATCH (r:Router) WHERE r.id < 'r020' SET r.slots = $slots", slots=services // 20 + 1)
    inventory.add_services("net", tenants(services), room="slots", automatic=True)
    first = {service.name: service.host for service in inventory.services()}
    overfull = """MATCH (n:Network) SET n._lock = true REMOVE n._lock WITH n
                  MATCH (r:Router) WHERE COUNT { (:Service)-[:HOSTED_AT]->(r) } > coalesce(r.slots, 0) RETURN r.id"""
    with Hooks() as hooks:
        flags = "--watch", "--interval", 0.2, "--cooldown", 5, "--webhook", hooks.url
        copy = serve(*flags, CDSMA_WEBHOOK_SECRET=SECRET)
        for number in range(1, rounds + 1):
            with ExitStack() as stack:
                clients = [stack.enter_context(client("crowd", 0, wait=not index)) for index in range(3)]
                time.sleep(rng.uniform(0.5, 2))
                assert cypher(overfull) == [] and all(process.is_alive() for process, _ in clients)
                if number % 8 == 4:
                    copy.process.kill()
                    copy = serve(*flags, CDSMA_WEBHOOK_SECRET=SECRET)
            results += [row for _, rows in clients for row in rows]
            assert cypher(overfull) == []
        inventory.set_demand("net", each=tenants(services))
        eventually(lambda: inventory.migrate_all("net").moves == {})
        eventually(lambda: not cypher("MATCH (event:CdsmaEvent) RETURN 1 LIMIT 1"), 600)
    assert cypher(overfull) == [] and inventory.watch_status().receivers[0].waiting == 0

    stored = {service.name: service for service in inventory.services()}
    assert stored.keys() >= {*first, *(row["added"] for row in results if "added" in row)}
    announced = {name: [] for name in stored}
    for event in hooks.events("service.moved"):
        announced[event["data"]["service"]].append(event["data"])
    for name, service in stored.items():
        hops = [hop for data in announced[name] for hop in range(data["first_hop"], data["last_hop"] + 1)]
        assert hops == list(range(1, service.hops + 1)) and len(service.path) == service.hops + 1
        assert service.path[0] == first.get(name, service.path[0])
    acknowledged = [tuple(hop) for row in results for hop in row.get("hops", [])]
    assert len(acknowledged) == len(set(acknowledged)) and all(hop <= stored[name].hops for name, hop in acknowledged)
    moves = sum(service.hops for service in stored.values())
    assert moves > services // 4
    print(f"\n{len(stored):,} services that share room, {3 * rounds} clients killed, {moves:,} moves all announced")


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")
@pytest.mark.slow
def test_a_long_search_shows_its_best_and_ctrl_c_prints_it():
    command = [*CDSMA, "place", "--file", "grid:40x40", "--sites", "90", "--time-limit", "600"]
    # A test run in the background ignores SIGINT, and its children would inherit that.
    listening = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, stdout=PIPE, stderr=PIPE, text=True, preexec_fn=listening) as process:
        try:
            assert any("Best so far: mean distance" in line and "is to gain" in line for line in process.stderr)
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, "not proved: " in out, "Traceback" in err) == (130, True, False)
