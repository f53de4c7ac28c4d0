"""Plans for any goal, from any sites, against an enumeration."""

import random
from collections import Counter

import pytest
from pytest import approx

import cdsma
from cdsma.graph.arrays import Graph
from cdsma.loader import read
from cdsma.migration.planner import plan_migration
from cdsma.migration.policy import MigrationPolicy
from cdsma.migration.state import State
from cdsma.model.keywords import complete
from cdsma.model.options import MigrateOptions, ServiceGoal, goal_of
from tests.goal_oracle import GoalOracle, random_goal
from tests.support import line


def plan_for(network, hosts, goal, metric=None, **options):
    graph = Graph.of(network, metric, goal.get("measure"))
    kept = goal_of(complete(ServiceGoal, goal))
    service = cdsma.Service(
        "net", "dns", hosts[0], "placed", 0, hosts[:1], graph.metric, "demand", True, 1, hosts=hosts, goal=kept
    )
    return plan_migration(State.of(service, graph), 1, complete(MigrateOptions, options))


class Expected:
    """What the rules of docs/planning.md ask for, by trying every set of sites."""

    def __init__(self, oracle, today):
        sites, pins = oracle.goal["sites"], oracle.goal.get("pin", ())
        self.judged = [oracle.judge(hosts) for hosts in oracle.allowed(sites)]
        least = min((found.unserved for found in self.judged), default=0)
        if sites == 1:
            self.judged = [found for found in self.judged if found.unserved == least]
        if max(sites, len(today)) == 1:
            best = min(oracle.judge((host,)).unserved for host in oracle.possible_hosts()) if self.judged else 0
            cut_off = {host for host in today if host in oracle.case.eligible and oracle.judge((host,)).unserved > best}
        else:
            crumbs = set() if oracle.goal.get("serve_all") else oracle.crumbs()
            has_room = any(not crumbs & set(hosts) for hosts in oracle.allowed(max(sites, len(today))))
            cut_off = crumbs if has_room else set()
        self.lost = [host for host in today if host not in oracle.case.eligible or host in cut_off - set(pins)]
        self.up = set(today) - set(self.lost)
        self.forced = min((self.given_up(found) for found in self.judged), default=0)

    def given_up(self, found):
        return len(self.up - set(found.hosts))

    def best(self, moves):
        """The best that gives up so many more sites than it must, or None where that does not fit."""
        within = [found for found in self.judged if self.given_up(found) <= self.forced + moves]
        best = min(within, key=lambda found: (found.unserved, not found.fits, found.loss, self.given_up(found)))
        return best if best.fits else None


def check_way(plan, oracle, today):
    """No state is worse than the one before, or breaks a capacity that held, unless something forces it."""
    hosts, before = today, plan.service
    for hop in plan.hops:
        assert [move.hop for move in hop.moves] == list(range(before.hops + 1, hop.service.hops + 1))
        hosts = [*(set(hosts) - {move.source for move in hop.moves}), *filter(None, (m.target for m in hop.moves))]
        assert sorted(hosts) == sorted(hop.service.hosts)
        after = oracle.judge(tuple(sorted(hosts)))
        assert not after.fits or not after.served or hop.service.value == approx(oracle.value(after.loss))
        if not before.lost and not before.unmet:
            was = oracle.judge(tuple(sorted(before.hosts)))
            assert after.fits and after.hosts in oracle.allowed(len(hosts))
            assert (after.unserved, after.loss) < (was.unserved, was.loss)
        before = hop.service
    assert [hop.service.status for hop in plan.hops[::-1]] == ["converged", *["migrating"] * 9999][: len(plan.hops)]
    return oracle.judge(tuple(sorted(hosts)))


def check_against_enumeration(seed, seen):
    (case, goal), rng = random_goal(seed), random.Random(f"today {seed}")
    goal = {name: value for name, value in goal.items() if not name.startswith("without")}
    if seed % 3 == 0:  # The plain mean, for which sites walk.
        goal = {name: goal[name] for name in ("sites", "spread", "exclude", "pin", "serve_all") if name in goal}
    oracle, routers = GoalOracle(case, goal), case.eligible if rng.random() < 0.6 else list(case.demand)
    today = rng.sample(routers, min(goal["sites"] if rng.random() < 0.7 else rng.randint(1, 4), len(routers)))
    expected, most = Expected(oracle, today), rng.choice([None, None, 0, 1, 2])
    if not expected.judged:
        return
    mending = 0 if expected.lost or not expected.best(9) else next(n for n in range(9) if expected.best(n))
    chosen = most if most is not None else 0 if expected.lost else 9
    wanted = next(filter(None, (expected.best(mending + n) for n in range(chosen, -1, -1))), None)
    try:
        plan = plan_for(case.network(), today, goal, max_moves=most, candidates=rng.choice([1, 2, 10]), dry_run=True)
    except cdsma.NoFitError as refusal:
        assert not expected.best(9) and not expected.lost and "cannot" in str(refusal)
        seen["refused"] += 1
        return
    assert plan.service.lost == expected.lost
    final = check_way(plan, oracle, today)
    assert final.hosts in oracle.allowed(goal["sites"]) and plan.optimal
    if wanted and expected.best(9):
        assert (final.unserved, final.fits, final.loss) == (wanted.unserved, True, wanted.loss)
        assert expected.given_up(final) == expected.given_up(wanted)
    elif not chosen:
        assert expected.given_up(final) == expected.forced
    for row in plan.move_counts:
        best = expected.best(mending + row.moves)
        assert row.fits == bool(best) and (not best or not best.served or row.value == approx(oracle.value(best.loss)))
    seen.update(move.reason for hop in plan.hops for move in hop.moves)
    seen["limited"] += bool(wanted and expected.best(9) and wanted.loss > expected.best(9).loss)


@pytest.mark.parametrize("first", range(0, 900, 300))
@pytest.mark.slow
def test_any_plan_equals_the_enumeration(first):
    seen = Counter()
    for seed in range(first, first + 300):
        try:
            check_against_enumeration(seed, seen)
        except AssertionError as error:
            error.add_note(f"Seed {seed}")
            raise
    assert min(seen[kind] for kind in ("cdsma", "proof", "rescue", "add", "retire", "refused", "limited")) >= 3, seen


def test_each_site_that_the_plan_moves_walks_and_the_others_stay():
    plan = plan_for(line(15), ["r00", "r01", "r12"], {}, candidates=1)
    moves = [move for hop in plan.hops for move in hop.moves]
    assert plan.advice.best_hosts == ["r02", "r07", "r12"] and {move.reason for move in moves} <= {"cdsma", "proof"}
    assert len([move for move in moves if move.reason == "cdsma"]) > 3
    assert all(move.cost_after < move.cost_before for move in moves)


def test_a_mending_is_made_while_the_moves_of_choice_wait():
    geant, today = read("topohub:sndlib/geant"), ["ny1.ny", "il1.il"]
    plan = plan_for(geant, today, {"sites": 3}, "km")
    assert MigrationPolicy().choose(plan) == (plan, None) and not set(today) <= set(plan.advice.best_hosts)
    chosen, held = MigrationPolicy(min_gain=0.9).choose(plan)
    assert (held, [move.reason for hop in chosen.hops for move in hop.moves]) == (None, ["add"])


def test_where_no_replacement_fits_the_least_overloaded_is_taken():
    network = line(9)
    network.routers["can_host"] = network.routers["id"] != "r08"
    plan = plan_for(network, ["r00", "r01", "r08"], {"capacity": 3.5})
    assert plan.advice.best_hosts[:2] == ["r00", "r01"] and "r07 carries 4.5, against 3.5" in plan.notes[-1].text
    assert plan_for(network, plan.advice.best_hosts, {"capacity": 3.5}, max_moves=0).hops[-1].service.unmet is None


def test_as_many_lost_sites_are_replaced_as_there_are_hosts_for():
    network = line(5)
    network.routers["can_host"] = network.routers["id"] < "r02"
    after = plan_for(network, ["r00", "r03", "r04"], {}).hops[-1].service
    assert (after.hosts, after.lost, after.status) == (["r00", "r01", "r04"], ["r04"], "degraded")
    with pytest.raises(cdsma.NoFitError, match="only 2 routers can host"):
        plan_for(network, after.hosts, {})


def test_a_search_that_runs_out_of_time_still_keeps_to_the_limit_and_says_so():
    today = [str(router) for router in range(12)]
    plan = plan_for(read("grid:20x20"), today, {"objective": "max"}, max_moves=3, time_limit=0)
    assert len(set(today) - set(plan.advice.best_hosts)) <= 3 and not plan.optimal
    assert plan.value <= plan.service.value
