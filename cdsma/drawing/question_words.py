"""A question, or a service's goal, in a sentence."""

from collections.abc import Sequence

from cdsma.evaluation.conditions import conditions_of
from cdsma.graph.arrays import Graph
from cdsma.model.column_types import to_text
from cdsma.model.errors import NotFoundError
from cdsma.model.names import count
from cdsma.model.question import Question

PARTS = {"ospf": "OSPF's areas", "isis": "IS-IS's levels"}


def in_words(question: Question, graph: Graph) -> str:
    def routers(typed: Sequence[str]) -> str:
        return graph.labels.some(_id(router, graph) for router in typed)

    sites = "The fewest sites" if question.wants_fewest_sites else count(question.sites, "site")
    parts = [f"{sites} with {question.objective.aim(graph.measure_name, question.coverage_radius)}"]
    parts += [f"on routes by {graph.metric}"] if graph.measure else []
    parts += [f"across {PARTS[graph.routing]}"] if graph.areas else []
    parts += [condition.phrase(question) for condition in conditions_of(question)]
    parts += (
        [f"to reach {question.objective.figure(question.target_value, graph.measure_name)}"] if question.target else []
    )
    parts += [f"each with another {question.spread}"] if question.spread else []
    parts += [f"only where {name} is {' or '.join(values)}" for name, values in question.among.items()]
    parts += [f"each taking {question.size:g} of its host's {question.room}"] if question.room else []
    parts += [f"with {routers(question.pin)} pinned"] if question.pin else []
    parts += [f"not at {routers(question.exclude)}"] if question.exclude else []
    parts += [f"with {routers(question.without)} failed"] if question.without else []
    parts += [f"with {routers([one])} - {routers([other])} down" for one, other in question.without_link]
    for change in (*question.with_router, *question.with_link):
        values = " and ".join(f"{name} {to_text(value)}" for name, value in change.values.items())
        parts.append(f"with {' - '.join(routers([router]) for router in change.routers)} at {values}")
    parts += [f"with {question.growth:g} times the demand"] if question.growth != 1 else []
    return f"{', '.join(parts)}."


def _id(router: str, graph: Graph) -> str:
    """A stored goal may name one that has gone."""
    try:
        return graph.ids[graph.find(router)]
    except NotFoundError:
        return router
