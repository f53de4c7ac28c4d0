"""How many sites are enough: the best that each count can do."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from cdsma.evaluation.evaluate import Evaluation
from cdsma.evaluation.instance import Instance
from cdsma.exact.search_space import SearchSpace
from cdsma.model.errors import NoFitError
from cdsma.model.placement import Placement, SiteCount
from cdsma.model.search_settings import SearchSettings
from cdsma.output.progress import is_stopped
from cdsma.placement.caveats import add_messages
from cdsma.placement.solve import solve

# So many hosts are tried as the further site, even with no time at all.
FURTHER_HOSTS = 20


def compare_counts(
    instance: Instance, settings: SearchSettings, up_to: int, known: Placement | None = None
) -> pd.DataFrame:
    """Place 1 to `up_to` sites, a row each. Each count starts from the sites of the last that had any.

    An answer that is `known` already stands for its count. Rows have their own warnings, and the table one message
    of each code.
    """
    graph, question = instance.graph, instance.question
    rows: list[SiteCount] = []
    messages, start = list(graph.notes), list[int]()
    for sites in range(1, up_to + 1):
        if rows and is_stopped():
            break
        try:
            answer = (
                known
                if known and len(known.hosts) == sites
                else solve(instance.with_sites(sites), settings, today=_one_more(instance, start))
            )
        except NoFitError as error:
            meets_target = None if question.target is None else False
            rows.append(SiteCount(sites, [], reason=str(error), meets_target=meets_target))
            continue
        before, start = rows[-1].value if rows else None, list(map(graph.number, answer.hosts))
        rows.append(
            SiteCount(
                sites=sites,
                hosts=answer.hosts,
                value=answer.value,
                bound=answer.bound,
                optimal=answer.optimal,
                gain=None if before is None else question.objective.gain(before, answer.value) or 0.0,
                unserved_demand=answer.unserved_demand,
                warnings=answer.warnings,
                unserved_share=answer.unserved_share,
                meets_target=answer.meets_target,
            )
        )
        said = {message.code for message in messages}
        messages += [message for message in answer.messages if message.code not in said]
    numbers = dict.fromkeys(["value", "bound", "gain", "unserved_demand", "unserved_share"], "float64")
    table = pd.DataFrame(map(asdict, rows)).astype(numbers | {"reason": "str", "meets_target": "boolean"})
    table.attrs = {
        "metric": graph.metric,
        "measure": graph.measure_name,
        "demand": float(graph.demand.sum()),
        "objective": question.objective.name,
        "within": question.coverage_radius,
        "survive": question.survive,
        "survive_any": list(question.survive_any),
        "target": question.target_value,
    }
    add_messages(table, messages)
    return table


def _one_more(instance: Instance, sites: list[int]) -> list[int]:
    """Under a measure or a capacity, a further site can do harm. Add one that does none, if that is soon found."""
    if not sites or not instance.question.extensions:
        return sites
    space, before = SearchSpace.of(instance, len(sites) + 1), Evaluation(instance, sites)
    hosts = np.random.default_rng(0).permutation(np.setdiff1d(space.candidates, sites))[:FURTHER_HOSTS]
    longer = (space.completed([*sites, host]) for host in hosts)
    return next((more for more in longer if not before.score.is_better_than(Evaluation(instance, more).score)), sites)
