"""A condition that is only declared and evaluated, as CONTRIBUTING.md says, is searched and worded at once."""

from dataclasses import dataclass
from itertools import combinations
from typing import Annotated

import networkx as nx
import pytest

import cdsma
from cdsma.evaluation import conditions
from cdsma.evaluation.instance import Instance
from cdsma.graph.arrays import Graph
from cdsma.loader import read, to_networkx
from cdsma.model import question
from cdsma.model.keywords import Option, declared
from cdsma.model.search_settings import DEFAULT_SEARCH
from cdsma.parallel import Cluster
from cdsma.placement.failures import rank_failures
from cdsma.placement.solve import solve

GRID = read("grid:3x5")


class OptionsWithLimit(question.QuestionOptions, total=False):
    limit: Annotated[float | None, Option("No router is farther than this from its site.")]


@dataclass(frozen=True)
class QuestionWithLimit(question.Question):
    limit: float | None


class Limit(conditions.Condition):
    def violation(self, evaluation):
        return max(evaluation.percentile(1.0) - evaluation.instance.question.limit, 0.0)

    def requirement(self, question):
        return f"keep all within {question.limit}"

    def breach(self, evaluation):
        return f"one is {evaluation.percentile(1.0):g} away"

    def phrase(self, question):
        return f"all within {question.limit}"


@pytest.fixture
def instance(monkeypatch):
    monkeypatch.setattr(question, "QuestionOptions", OptionsWithLimit)
    monkeypatch.setitem(conditions.CONDITIONS, "limit", Limit())
    GRID.routers["demand"] = [50.0, 40.0, *[1.0] * 13]
    return lambda **options: Instance.of(Graph.of(GRID), QuestionWithLimit.of(options))


@pytest.mark.parametrize(("sites", "limit"), [(1, 3), (2, 2), (4, 1)])
def test_it_is_proved_by_the_plain_search(instance, sites, limit):
    hops = dict(nx.shortest_path_length(to_networkx(GRID)))
    demand = GRID.routers.set_index("id")["demand"]
    costs = {
        hosts: sum(demand[router] * far[router] for router in hops)
        for hosts in combinations(sorted(hops), sites)
        if max((far := {router: min(hops[router][host] for host in hosts) for router in hops}).values()) <= limit
    }
    answer = solve(instance(sites=sites, limit=limit))
    assert answer.optimal and answer.cost == costs[tuple(answer.hosts)] == min(costs.values())
    assert answer.cost > solve(instance(sites=sites)).cost


def test_no_option_is_declared_and_then_ignored():
    options = set(declared(question.QuestionOptions))
    assert options - question.CLASSIC_OPTIONS - {"measure", "routing"} == set(conditions.CONDITIONS)


def test_its_refusal_is_worded(instance):
    with pytest.raises(cdsma.NoFitError, match=r"2 sites cannot keep all within 1\. The nearest .*: one is 2 away"):
        solve(instance(sites=2, limit=1))


def test_failures_say_when_it_breaks(instance):
    fits = rank_failures(instance(sites=2, limit=2), DEFAULT_SEARCH, "best", Cluster())["fits"]
    assert fits.any() and not fits.all()
