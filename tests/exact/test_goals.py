"""Every option of a goal, mixed, against an enumeration."""

import itertools
from contextlib import suppress

import pytest
from pytest import approx

import cdsma
from cdsma.exact import relaxation, search
from cdsma.exact.classic import column_generation
from cdsma.exact.one_host import by_forwarding
from cdsma.exact.table import solver, swaps
from cdsma.graph.deadline import Deadline
from cdsma.loader import read
from tests.goal_oracle import GoalOracle, exact, random_failure_goal, random_goal, random_routed_goal


def check_figures(answer, oracle):
    assert "np." not in repr(answer)  # JSON cannot take NumPy's own scalars.
    judged = oracle.judge(tuple(answer.hosts))
    far, demand = judged.distance, oracle.demand
    assert judged.hosts in oracle.allowed(len(judged.hosts)) and judged.fits
    assert (answer.served_demand, answer.unserved_demand) == approx((judged.served, judged.unserved))
    assert answer.value == approx(oracle.value(judged.loss))
    assert answer.cost == approx(sum(demand[router] * far[router] for router in far))
    assert answer.max_distance == approx(max(far.values(), default=0))
    assert {site.id: site.load for site in answer.sites} == approx(judged.load)

    def share_within(limit):
        return sum(demand[router] for router in far if far[router] <= limit) / judged.served

    if far:
        assert answer.p95_distance == approx(min(limit for limit in far.values() if share_within(limit) >= exact(0.95)))
        within = oracle.goal.get("within")
        assert answer.covered == (None if within is None else approx(share_within(exact(within))))
    if answer.worst_case:
        worst = judged.failures[answer.worst_case.what, answer.worst_case.name]
        assert worst == judged.loss > judged.failures[None] and answer.worst_case.value == approx(answer.value)
    else:
        assert judged.failures[None] == judged.loss
    if "link_capacity" in oracle.goal:
        fullest = max((load / oracle.link_room(*way) for way, load in judged.link_load.items()), default=0)
        assert (answer.busiest_link.utilisation or 0) == approx(fullest)
    if len(answer.hosts) == 1:
        assert answer.worst_loss is None
    elif None in judged.losses.values():
        assert answer.worst_loss.value is None and judged.losses[answer.worst_loss.site] is None
    else:
        assert judged.losses[answer.worst_loss.site] == max(judged.losses.values())
        assert answer.worst_loss.value == approx(oracle.value(max(judged.losses.values())))
    return judged


def check_against_enumeration(seed, most=9, draw=random_goal):
    case, goal = draw(seed, most)
    oracle = GoalOracle(case, goal)
    if not (fitting := oracle.fitting(goal["sites"])):
        with pytest.raises(cdsma.CdsmaError) as refusal:
            cdsma.place(case.network(), **goal)
        assert "in the time" not in str(refusal.value)
        return
    answer = cdsma.place(case.network(), **goal)
    judged = check_figures(answer, oracle)
    assert (judged.unserved, judged.loss) == (fitting[0].unserved, fitting[0].loss), seed
    assert answer.optimal and answer.bound == answer.value
    is_cost = goal["objective"] == "mean" and not goal.get("survive") and not goal.get("survive_any")
    assert answer.lower_bound == (answer.cost if is_cost else None)


@pytest.fixture
def as_if_large(monkeypatch):
    """Small networks take the ways of large ones: relaxations, with columns for only a few hosts."""
    monkeypatch.setattr(search, "SMALL_WORK", 0)
    monkeypatch.setattr(search, "ENUMERABLE_WORK", 0)
    monkeypatch.setattr(solver, "QUICK_WORK", 0)
    monkeypatch.setattr(swaps, "PATIENCE", 1)
    for name, value in {"WHOLE_TABLE": 0, "FIRST_HOSTS": 0, "NEW_HOSTS": 1}.items():
        monkeypatch.setattr(column_generation, name, value)


@pytest.mark.parametrize("first", range(0, 600, 100))
def test_any_goal_equals_the_enumeration(first):
    for seed in range(first, first + 100):
        check_against_enumeration(seed)


@pytest.mark.slow
@pytest.mark.parametrize("first", range(1000, 1400, 100))
def test_the_ways_for_large_networks_do_too(first, as_if_large):
    for seed in range(first, first + 100):
        check_against_enumeration(seed, most=12)


@pytest.mark.slow
@pytest.mark.parametrize("first", range(3000, 3400, 100))
def test_so_does_any_goal_across_areas_and_drains(first):
    for seed in range(first, first + 100):
        check_against_enumeration(seed, draw=random_routed_goal)


@pytest.mark.slow
@pytest.mark.parametrize("first", range(4000, 4200, 100))
def test_and_by_the_ways_for_large_networks(first, as_if_large, monkeypatch):
    monkeypatch.setattr(relaxation, "NARROW_GAP", 1)
    monkeypatch.setattr(by_forwarding, "FIRST_LENGTH", 2)
    for seed in range(first, first + 100):
        check_against_enumeration(seed, draw=random_routed_goal)


@pytest.mark.slow
@pytest.mark.parametrize("first", range(6000, 6300, 100))
def test_so_does_a_goal_with_failures_and_capacities_of_links(first):
    for seed in range(first, first + 100):
        check_against_enumeration(seed, most=8, draw=random_failure_goal)


@pytest.mark.slow
@pytest.mark.parametrize("first", range(7000, 7200, 100))
def test_also_with_shakes_and_the_bound_on_the_worst_case(first, as_if_large):
    for seed in range(first, first + 100):
        check_against_enumeration(seed, most=8, draw=random_failure_goal)


@pytest.mark.slow
def test_the_bound_on_the_worst_case_never_passes_the_optimum(as_if_large, monkeypatch):
    """With no swaps and no enumeration the sites stay poor, so they cannot hide a bound that is too high."""
    monkeypatch.setattr(solver, "descend", lambda *_: True)
    monkeypatch.setattr(solver, "shake_and_descend", lambda *_: None)
    monkeypatch.setattr(solver.Enumeration, "run", lambda *_: None)
    raised = 0
    for seed in range(8000, 8200):
        case, goal = random_failure_goal(seed)
        goal = {name: value for name, value in goal.items() if "capacity" not in name}
        oracle = GoalOracle(case, goal)
        with suppress(cdsma.NoFitError):
            if (fitting := oracle.fitting(goal["sites"])) and (
                answer := cdsma.place(case.network(), **goal)
            ).worst_case:
                assert oracle.value(answer.bound) <= fitting[0].loss + 1e-9, seed
                raised += oracle.value(answer.bound) > fitting[0].failures[None]
    assert raised > 15


def plain_routed_goal(seed, most):
    case, goal = random_routed_goal(seed, most)
    return case, {"routing": goal["routing"], "objective": "mean", "sites": 1 + seed % 3}


def small_failure_goal(seed, most):
    return random_failure_goal(seed, most=8)


@pytest.mark.slow
def test_the_mean_across_areas_is_proved_with_no_enumeration(as_if_large, monkeypatch):
    monkeypatch.setattr(relaxation, "NARROW_GAP", 1)
    monkeypatch.setattr(by_forwarding, "FIRST_LENGTH", 2)
    monkeypatch.setattr(solver, "search_tables", lambda *_: None)
    proved = 0
    for seed in range(5000, 5200):
        case, goal = plain_routed_goal(seed, most=10)
        if fitting := (oracle := GoalOracle(case, goal)).fitting(goal["sites"]):
            answer = cdsma.place(case.network(), **goal)
            judged = check_figures(answer, oracle)
            assert answer.bound <= fitting[0].loss + 1e-9, seed
            assert not answer.optimal or (judged.unserved, judged.loss) == (fitting[0].unserved, fitting[0].loss), seed
            assert answer.optimal or goal["sites"] > 1, seed
            proved += answer.optimal
    assert proved > 150


@pytest.mark.slow
def test_the_plain_search_does_too(monkeypatch):
    monkeypatch.setattr(search, "STRATEGIES", search.STRATEGIES[-1:])
    for seed in range(1500, 1700):
        check_against_enumeration(seed)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("first", "draw"),
    [
        (2000, random_goal),
        (2100, random_goal),
        (2200, random_routed_goal),
        (2300, plain_routed_goal),
        (2400, small_failure_goal),
    ],
)
def test_no_bound_passes_the_optimum_whenever_the_time_runs_out(first, draw, as_if_large, monkeypatch):
    unproved = 0
    for seed in range(first, first + 100):
        case, goal = draw(seed, most=12)
        oracle = GoalOracle(case, goal)
        fitting = oracle.fitting(goal["sites"])
        for looks in (0, 4, 15, 60) if fitting else ():
            clock = itertools.count()
            monkeypatch.setattr(
                Deadline, "remaining", property(lambda _, clock=clock, looks=looks: float(next(clock) < looks))
            )
            try:
                answer = cdsma.place(case.network(), **goal)
            except cdsma.NoFitError as refusal:
                assert "cannot" not in str(refusal), seed
                continue
            judged, best = check_figures(answer, oracle), fitting[0]
            assert oracle.value(answer.bound) <= best.loss + 1e-9, seed
            assert not answer.optimal or (judged.unserved, judged.loss) == (best.unserved, best.loss), seed
            unproved += not answer.optimal
    assert unproved > 20


@pytest.mark.parametrize(
    ("options", "by_km", "by_hops"),
    [
        ({}, 481.7947, 666.3861),
        ({"objective": "max"}, 1701.94, 3652.95),
        ({"objective": "coverage", "within": 1000}, 0.9252, 0.8534),
        ({"capacity": 2400000}, 733.3044, 818.4322),
        ({"survive": True}, 822.443, 1013.3102),
        ({"survive": True, "capacity": 3600000}, 929.5765, 1013.3102),
        ({"survive_any": "link"}, 533.3074, 773.32),
        ({"survive_any": "router"}, 737.7568, 1016.9077),
        ({"survive_any": ["link", "router"], "objective": "max"}, 3293.78, 3995.68),
        ({"link_capacity": 1000000}, 719.5562, 818.4322),
    ],
)
def test_three_sites_on_geant(options, by_km, by_hops):
    geant = read("topohub:sndlib/geant")
    answers = [cdsma.place(geant, metric=metric, measure="km", sites=3, **options) for metric in ("km", "hops")]
    assert [answer.value for answer in answers] == approx([by_km, by_hops], abs=1e-4)
    assert all(answer.optimal for answer in answers)
    assert options or answers[0].worst_loss.value == approx(1027.03, abs=0.01)


@pytest.mark.parametrize("metric", ["km", "hops"])
def test_no_three_sites_on_geant_survive_within_that_capacity(metric):
    with pytest.raises(cdsma.NoFitError, match="3 sites cannot keep within the capacity after a loss"):
        cdsma.place(read("topohub:sndlib/geant"), metric=metric, measure="km", sites=3, survive=True, capacity=2400000)
