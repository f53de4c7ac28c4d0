"""How good the sites are that an operator has. They are never refused for breaking the goal."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from math import isclose

from cdsma.evaluation.evaluate import Evaluation
from cdsma.evaluation.instance import Instance
from cdsma.graph.arrays import Graph
from cdsma.model.errors import CdsmaError, NoFitError
from cdsma.model.messages import Message, Remedy, message_fields
from cdsma.model.options import EvaluateOptions
from cdsma.model.placement import Assessment, Site
from cdsma.model.question import Question
from cdsma.model.search_settings import SearchSettings
from cdsma.placement.answer import Details, describe
from cdsma.placement.solve import solve


def find_sites(graph: Graph, at: Sequence[Hashable]) -> list[int]:
    if not at:
        remedy = Remedy("at")
        raise CdsmaError(f"Say where the service runs, with {remedy}.", code="sites_missing", remedies=[remedy])
    sites = sorted(set(map(graph.find, at)))
    if not graph.demand.any():
        raise CdsmaError("No router has any demand, so there is nothing to evaluate.")
    return sites


def assess(
    graph: Graph, question: Question, sites: list[int], options: EvaluateOptions, gone: Sequence[str] = ()
) -> Assessment:
    """`gone` names further sites, whose routers the network no longer has.

    The goal's count of sites is that of the given ones, unless the `options` have one.
    """
    if "sites" not in options:
        question = replace(question, sites=len(sites) + len(gone))
    failed = set(map(graph.find, question.without))
    instance = _instance(graph, question, failed)
    evaluation = Evaluation(instance, [site for site in sites if site not in failed])
    answer = describe(evaluation, Details.of(options))
    lost = [Site(graph.ids[site], graph.name(site), 0.0) for site in sites if site in failed]
    lost += [Site(router, router, 0.0) for router in gone]
    listed = sorted([*answer.sites, *lost], key=lambda site: site.id)
    unmet = instance.misplacement(len(listed), evaluation.sites) or evaluation.breach
    if not evaluation.sites:
        unmet = "all its sites are lost"
    given = replace(
        Assessment(**vars(answer)),
        hosts=[site.id for site in listed],
        sites=listed,
        value=answer.value if evaluation.served else None,
        fits=unmet is None,
        unmet=unmet,
        lost=sorted(site.id for site in lost),
    )
    return _compared(given, evaluation, SearchSettings.of(options)) if options.get("compare") else given


def _compared(given: Assessment, evaluation: Evaluation, settings: SearchSettings) -> Assessment:
    """Add the best sites. There is a gain only where both serve the same demand, since only then do values compare."""
    try:
        best = solve(evaluation.instance.within_room(), settings, today=evaluation.sites)
    except NoFitError as refusal:
        message = Message(refusal.code, str(refusal), refusal.remedies)
        return replace(given, **message_fields([*given.messages, message]))
    gain = None
    if given.value is not None and not evaluation.is_ever_cut_off and isclose(given.served_demand, best.served_demand):
        gain = evaluation.instance.question.objective.gain(given.value, best.value) or 0.0
    return replace(
        given,
        best_hosts=best.hosts,
        best_value=best.value,
        best_unserved_demand=best.unserved_demand,
        best_optimal=best.optimal,
        gain=gain,
    )


def _instance(graph: Graph, question: Question, failed: set[int]) -> Instance:
    """A pin is lifted while its router has failed or cannot host, as that of a stored service is."""
    pins = [pin for pin in question.pin if graph.eligible[graph.find(pin)] and graph.find(pin) not in failed]
    return Instance.with_full_hosts(graph, replace(question, pin=tuple(pins)))
