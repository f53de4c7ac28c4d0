import math
from dataclasses import replace

import pytest
from pytest import approx

from cdsma.graph.arrays import Graph
from cdsma.migration.groups import ServiceGroup
from cdsma.migration.policy import MigrationPolicy
from cdsma.migration.state import State
from cdsma.migration.together import plan_together
from cdsma.model.service import OwnDemand, Service
from tests.tenants import Tenants


def group_of(case, hosts, graph=None, **goal):
    services = [
        Service("net", name, host, "placed", 0, [host], "metric", name, True, 1, goal=goal | {"size": case.size[name]})
        for name, host in hosts.items()
    ]
    taken = {host: sum(case.size[name] for name in hosts if hosts[name] == host) for host in case.graph}
    like = State.of(services[0], replace(graph or Graph.of(case.network), room_taken=taken))
    own = [OwnDemand(list(case.demand[name]), list(case.demand[name].values())) for name in hosts]
    return ServiceGroup(like, None, 2, services, own)


def carried_out(case, hosts, plan):
    """No step may bring a service to a host that is then overfull."""
    hosts = dict(hosts)
    for step in plan.steps:
        moved = {hop.service.name: hop.service.host for hop in step.hops}
        hosts |= moved
        assert not case.overfull(hosts) & set(moved.values())
        assert all(
            hop.moves[0].cost_after == approx(case.cost({hop.service.name: hop.service.host})) for hop in step.hops
        )
    return hosts


def test_any_start_reaches_the_least_cost_and_no_step_overfills():
    trades = 0
    for seed in range(70):
        case = Tenants(seed)
        if not (fitting := case.assignments()):
            continue
        start = case.rng.choice(fitting)
        plan = plan_together([group_of(case, start, room="slots")], MigrationPolicy(), 10)
        end = carried_out(case, start, plan)
        assert plan.optimal and case.cost(end) == approx(min(map(case.cost, fitting))), seed
        assert plan_together([group_of(case, end, room="slots")], MigrationPolicy(), 10).steps == [], seed
        trades += any(len(step.hops) > 1 for step in plan.steps)

        limited = plan_together([group_of(case, start, room="slots")], MigrationPolicy(), 10, max_moves=1)
        assert sum(len(step.hops) for step in limited.steps) <= 1
        assert case.cost(carried_out(case, start, limited)) <= case.cost(start)
    assert trades > 5


def test_lowered_room_moves_as_few_as_will_do():
    checked = 0
    for seed in range(70):
        case = Tenants(seed)
        if not (fitting := case.assignments()):
            continue
        start = case.rng.choice(fitting)
        case.room[start["s00"]] = round(case.room[start["s00"]] * case.rng.choice([0, 0.3, 0.6]), 2)
        plan = plan_together([group_of(case, start, room="slots")], MigrationPolicy(), 10, max_moves=0)
        end = carried_out(case, start, plan)

        def distance(hosts, start=start, case=case):
            return sum(hosts[name] != start[name] for name in start), case.cost(hosts)

        best = min(map(distance, case.assignments()), default=None)
        assert bool(plan.refusals) == bool(case.overfull(end)) == (best is None), seed
        assert best is None or distance(end) == approx(best), seed
        checked += bool(best and best[0])
    assert checked > 15


def test_without_room_the_most_gain_comes_first():
    case = Tenants(1, services=30)
    start = dict.fromkeys(case.size, "r0")
    gains = [step.gain for step in plan_together([group_of(case, start)], MigrationPolicy(), 10).steps]
    assert len(gains) > 10 and gains == sorted(gains, reverse=True) and gains[0] < math.inf
    assert [step.gain for step in plan_together([group_of(case, start)], MigrationPolicy(), 10, 3).steps] == gains[:3]


@pytest.mark.parametrize("goal", [{}, {"room": "slots"}, {"target": 2.0}, {"measure": "hops", "exclude": ["r1"]}])
def test_a_group_judges_each_service_as_it_is_judged_alone(goal):
    for seed in range(4):
        case = Tenants(seed, services=24)
        hosts = {name: case.rng.choice([*case.room, "gone"]) for name in case.size}
        graph = Graph.of(case.network)
        group = group_of(case, hosts, graph.without(links=[0, 3]) if seed % 2 else graph, **goal)
        assert group.assessed == [group.state(position).assessed(2) for position in range(len(hosts))]
        assert {bool(service.alarms) for service in group.assessed} == {True, False} or seed % 2


def test_a_service_that_is_down_gets_the_last_place_whoever_is_stuck():
    for sizes, room in (({"s00": 3, "s01": 1}, 2), ({"s00": 1, "s01": 1, "s02": 1}, 1)):
        case = Tenants(0, services=len(sizes))
        case.size, case.room = sizes, {"r0": room, "r1": 1}
        case.demand = {name: {"r0": 1} for name in sizes}
        start = dict.fromkeys(sizes, "r0") | {"s01": "gone"}
        plan = plan_together([group_of(case, start, room="slots")], MigrationPolicy(), 10)
        assert carried_out(case, start, plan) == start | {"s01": "r1"} and "s00" in plan.refusals
