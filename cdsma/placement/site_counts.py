"""How many sites are enough: the best that each count can do."""

from collections.abc import Mapping
from copy import copy
from dataclasses import asdict

import numpy as np
import pandas as pd

from cdsma.evaluation.conditions import NO_FIT_IN_TIME
from cdsma.evaluation.evaluate import Evaluation, Score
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


def compare_counts(instance: Instance, settings: SearchSettings, up_to: int) -> pd.DataFrame:
    return SiteCounts(instance).search(settings, up_to)


class SiteCounts:
    """The best answer so far for each count. A further search starts from those, so that none gets worse."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._answers: dict[int, Placement | NoFitError] = {}

    def keep(self, answer: Placement) -> None:
        """Take an answer that was found elsewhere."""
        old = self._answers.get(len(answer.hosts))
        if not isinstance(old, Placement) or not (old.optimal or self.is_better(old, answer)):
            self._answers[len(answer.hosts)] = answer

    def is_better(self, answer: Placement, other: Placement) -> bool:
        return self._score(self._sites(answer)).is_better_than(self._score(self._sites(other)))

    def is_settled(self, sites: int) -> bool:
        answer = self._answers.get(sites)
        return answer.optimal if isinstance(answer, Placement) else bool(answer and answer.code != NO_FIT_IN_TIME)

    def search(self, settings: SearchSettings, up_to: int) -> pd.DataFrame:
        """Place 1 to `up_to` sites, a row each. Each count starts from the sites of the last that had any.

        Rows have their own warnings, and the table one message of each code.
        """
        answers, fewer = dict[int, Placement | NoFitError](), list[int]()
        for sites in range(1, up_to + 1):
            if answers and is_stopped():
                break
            if not self.is_settled(sites):
                self._improve(sites, settings, fewer)
            answer = answers[sites] = self._answers[sites]
            fewer = self._sites(answer) if isinstance(answer, Placement) else fewer
        return _table(self.instance, answers)

    def _improve(self, sites: int, settings: SearchSettings, fewer: list[int]) -> None:
        old = self._answers.get(sites)
        start = self._sites(old) if isinstance(old, Placement) else []
        if not start or (fewer and self._score(fewer).is_better_than(self._score(start))):
            start = _one_more(self.instance, fewer)
        try:
            self.keep(solve(self.instance.with_sites(sites), settings, today=start))
        except NoFitError as refusal:  # A copy has no traceback, which would keep the search alive.
            self._answers[sites] = old if isinstance(old, Placement) else copy(refusal)

    def _sites(self, answer: Placement) -> list[int]:
        return list(map(self.instance.graph.number, answer.hosts))

    def _score(self, sites: list[int]) -> Score:
        return Evaluation(self.instance, sites).score


def _table(instance: Instance, answers: Mapping[int, Placement | NoFitError]) -> pd.DataFrame:
    graph, question = instance.graph, instance.question
    rows, messages = list[SiteCount](), list(graph.notes)
    for sites, answer in answers.items():
        if isinstance(answer, NoFitError):
            rows.append(
                SiteCount(sites, [], reason=str(answer), meets_target=None if question.target is None else False)
            )
            continue
        before = rows[-1].value if rows else None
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
