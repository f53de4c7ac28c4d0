"""A target, and the fewest sites that meet it."""

import itertools
import random
from dataclasses import replace

import pandas as pd
import pytest
from pytest import approx

import cdsma
from cdsma.graph.deadline import Deadline
from cdsma.loader import from_frames, read
from cdsma.placement import site_counts
from tests.goal_oracle import GoalOracle, exact, random_failure_goal, random_goal
from tests.oracle import Oracle


def with_target(seed):
    case, goal = (random_goal, random_failure_goal)[seed % 3 == 1](seed, 6)
    rng = random.Random(f"target {seed}")
    goal = {name: value for name, value in goal.items() if name != "sites"}
    goal["target"] = rng.choice([0.5, 0.8, 1] if goal["objective"] == "coverage" else [0, 0.3, 1, 2, 40])
    goal |= {"max_unserved": rng.choice([0, 0.2, 1])} if rng.random() < 0.6 else {}
    # Over one-way links, only the sites that serve the most are tried.
    routers = [router | {"drained": False} for router in case.routers]
    case = Oracle(routers, [link | {"oneway": False} for link in case.links], case.metric)
    oracle = GoalOracle(case, goal | {"serve_all": True})
    hosts, small = set(oracle.possible_hosts()), set() if goal.get("serve_all") else oracle.crumbs()
    of_the_others = oracle.judge(tuple(sorted(hosts - small)))
    if not of_the_others.hosts or of_the_others.unserved > exact(goal.get("max_unserved", 0.01)) * sum(
        case.demand.values()
    ):
        small = set()
    sets = (hosts for sites in range(1, len(hosts) + 1) for hosts in oracle.allowed(sites) if not small & set(hosts))
    meeting = [judged for judged in map(oracle.judge, sets) if judged.fits and oracle.meets_target(judged)]
    fewest = min(meeting, key=lambda judged: (len(judged.hosts), judged.unserved, judged.loss), default=None)
    return case.network(), goal, oracle, fewest


@pytest.mark.parametrize("first", [0, 100])
@pytest.mark.slow
def test_the_fewest_sites_equal_the_enumeration(first):
    counts = set()
    for seed in range(first, first + 100):
        network, goal, oracle, fewest = with_target(seed)
        if fewest is None:
            with pytest.raises(cdsma.CdsmaError):
                cdsma.place(network, **goal)
            continue
        answer = cdsma.place(network, **goal)
        if not answer.optimal:
            assert len(oracle.islands()) > 4 and answer.meets_target, seed
            continue
        assert len(answer.hosts) == len(fewest.hosts) and answer.value == approx(oracle.value(fewest.loss)), seed
        assert answer.meets_target, seed
        counts.add(len(answer.hosts))
    assert counts >= {1, 2, 3, 4}


def test_a_count_is_claimed_only_when_it_is_proved_whenever_the_time_runs_out(monkeypatch):
    unproved = 0
    for seed in range(200, 260):
        network, goal, oracle, fewest = with_target(seed)
        for looks in (0, 10, 40) if fewest else ():
            clock = itertools.count()
            monkeypatch.setattr(Deadline, "remaining", property(lambda _, c=clock, n=looks: float(next(c) < n)))
            try:
                answer = cdsma.place(network, **goal)
            except cdsma.NoFitError as refusal:
                assert refusal.code == "no_fit_in_time", seed
                continue
            judged = oracle.judge(tuple(answer.hosts))
            assert judged.fits and oracle.meets_target(judged), seed
            assert not answer.optimal or (len(answer.hosts), judged.loss) == (len(fewest.hosts), fewest.loss), seed
            unproved += not answer.optimal
    assert unproved > 10


def with_island(share):
    links = [{"source": "a", "target": "b", "ms": 1}, {"source": "b", "target": "c", "ms": 9}]
    demand = {"a": 60, "b": 30, "c": 10 - share, "far": share}
    routers = [{"id": router, "demand": demand[router], "can_host": router != "far"} for router in demand]
    return from_frames(*map(pd.DataFrame, (links, routers)))


def test_unserved_demand_counts_against_a_target():
    goal = {"measure": "ms", "objective": "coverage", "within": "1ms", "sites": 2, "target": "97%"}
    answer = cdsma.place(with_island(2), **goal)
    assert (answer.value, answer.unserved_share, answer.target, answer.meets_target) == (1, approx(0.02), 0.97, False)
    assert cdsma.place(with_island(2), **goal, max_unserved="2%").meets_target
    assert not cdsma.place(with_island(4), **goal, max_unserved="5%").meets_target
    assert cdsma.place(with_island(2), sites=2).meets_target is None


@pytest.mark.parametrize(
    ("network", "options", "says"),
    [
        (with_island(2), {"target": 5}, r"2\.0% of the demand is unserved, and only 1\.0% may be.*max_unserved"),
        (read("ring:9"), {"target": 0.1, "exclude": ["0", "1"]}, "however many.*mean distance 0.222 hops"),
        (read("ring:9"), {"target": "95%"}, 'A share needs objective="coverage"'),
        (read("ring:9"), {"target": "5ms"}, '"ms" is no unit of hops'),
        (read("ring:9"), {"target": 95, "objective": "coverage", "within": 1}, "such as 95%"),
        (read("ring:9"), {"target": 1, "max_unserved": 5}, "such as 1%"),
    ],
)
def test_a_target_that_cannot_be_read_or_met_says_why(network, options, says):
    with pytest.raises(cdsma.CdsmaError, match=says):
        cdsma.place(network, **options)


def test_counts_mark_those_that_meet_it(cli):
    assert cdsma.sites(read("ring:9"), objective="max", target=1, up_to=4)["meets_target"].tolist() == [0, 0, 1, 1]
    text = cli("sites --file ring:9 --objective max --target 1 --up-to 4").out
    assert text.count("first met ") == 2 and "The target of 1 hop is first met by 3 sites." in text


def test_a_larger_count_is_no_worse_for_lack_of_time(monkeypatch):
    """Only the first two counts get any."""

    def solve(instance, settings, _solve=site_counts.solve, **more):
        return _solve(instance, replace(settings, time_limit=10 * (instance.question.sites < 3)), **more)

    monkeypatch.setattr(site_counts, "solve", solve)
    table = cdsma.sites(read("grid:7x7"), up_to=5)
    assert table["value"].is_monotonic_decreasing and not table["optimal"].iloc[2:].any()
