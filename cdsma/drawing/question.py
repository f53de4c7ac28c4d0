"""A question in words."""

from collections.abc import Sequence

from cdsma.graph.arrays import Graph
from cdsma.model.names import count
from cdsma.model.options.goal import parse_capacity
from cdsma.model.options.placement import PlaceOptions
from cdsma.model.units import distance, parse_within


def in_words(question: PlaceOptions, graph: Graph) -> str:
    def routers(typed: Sequence[str]) -> str:
        return graph.labels.some(graph.ids[graph.find(router)] for router in typed)

    measure, capacity = graph.measure_name, question["capacity"]
    aim = f"the least {'worst' if question['objective'] == 'max' else 'mean'} distance by {measure}"
    if question["objective"] == "coverage" and question["within"] is not None:
        aim = f"the most demand within {distance(parse_within(question['within'], measure), measure)}"
    parts = [f"{count(int(question['sites']), 'site')} with {aim}"]
    parts += [f"on routes by {graph.metric}"] if graph.measure else []
    parts += ["even with any one site lost"] if question["survive"] else []
    if capacity is not None:
        parts.append(f"none carrying over {'' if parse_capacity(capacity) else 'its '}{capacity}")
    parts += [f"each with another {question['spread']}"] if question["spread"] else []
    parts += [f"only where {name} is {' or '.join(values)}" for name, values in question["among"].items()]
    parts += [f"with {routers(question['pin'])} pinned"] if question["pin"] else []
    parts += [f"not at {routers(question['exclude'])}"] if question["exclude"] else []
    parts += [f"with {routers(question['without'])} failed"] if question["without"] else []
    parts += [f"with {routers([one])} - {routers([other])} down" for one, other in question["without_link"]]
    return f"{', '.join(parts)}."
