"""A service's card: its goal, how it stands, and its advice."""

from dataclasses import replace
from typing import Any

from cdsma.drawing.question_words import in_words
from cdsma.model.errors import CdsmaError, UnavailableError
from cdsma.model.names import Labels, count
from cdsma.model.service import Advice, Service
from cdsma.model.units import percent
from cdsma.output.wording import cases_in_words, service_value
from cdsma.server.inventory import ServerInventory
from cdsma.store.services.all_services import AllServices
from cdsma.store.services.nodes import ServiceNode


def card(
    inventory: ServerInventory, found: AllServices, service: Service, labels: Labels, may_search: bool
) -> dict[str, Any]:
    """Unless it `may_search`, it has only advice that is known already, and else `is_searching`."""
    about = {name: getattr(service, name) for name in ("name", "status", "automatic", "alarms")}
    facts = {"Goal": _goal(found, service)} | _facts(service, labels)
    if not may_search and not inventory.has_plan(service.network, service.name):
        return about | {"facts": facts | {"Best": "Searching…"}, "is_searching": True}
    try:
        advice = inventory.advise(service.network, service.name)
    except UnavailableError:
        raise
    except CdsmaError as error:
        return about | {"facts": facts, "problem": str(error)}
    return about | {"facts": facts | _advice(advice, labels), "can_move": advice.best_hosts != service.hosts}


def invalid_card(node: ServiceNode) -> dict[str, Any]:
    return {"name": node.name, "status": "invalid", "facts": {}, "problem": node.problems[0].message}


def _goal(found: AllServices, service: Service) -> str:
    like = next(group.like for group in found.groups if any(other.name == service.name for other in group.services))
    own = " It has a demand of its own." * (service.demand_property != "demand")
    return in_words(replace(service.question, metric=service.metric, measure=like.graph.measure), like.graph) + own


def _facts(service: Service, labels: Labels) -> dict[str, str]:
    question, running = service.question, service.running
    cases = cases_in_words(question.survive and len(service.hosts) > 1, question.survive_any)
    heading = question.objective.heading(service.measure, service.within) + (f", {cases}" if cases else "")
    facts = {f"Alarm: {alarm}": detail for alarm, detail in zip(service.alarms, service.alarm_details, strict=False)}
    facts["Should run at"] = labels.all(service.hosts)
    if running is not None:
        value = service_value(service, service.running_value, service.unserved_share, len(running))
        where = f"{labels.all(running)}: {value}" if service.differs_since else labels.all(running)
        facts["Really runs at"] = where if running else "No router"
    facts |= {"Lost": labels.all(service.lost)} if service.lost and "lost" not in service.alarms else {}
    facts |= {"Goal not met": service.unmet} if service.unmet else {}
    return facts | {heading: figure(service, service.value)}


def _advice(advice: Advice, labels: Labels) -> dict[str, str]:
    """A rescue replaces only the sites that are lost, so its proof says nothing of the others."""
    service, proof = advice.service, "proved" if advice.optimal else "not proved"
    is_best = advice.best_hosts == service.hosts
    if service.status == "degraded":
        facts = {"Rescue": f"{labels.all(advice.best_hosts)}, {proof} the best while its other sites stay"}
    else:
        facts = {"Best": f"{'As it is' if is_best else labels.all(advice.best_hosts)}, {proof}"}
    if not is_best:
        gain = f", a gain of {percent(advice.gain)}" if (advice.gain or 0) > 0 else ""
        facts["If moved"] = figure(service, advice.best_value, is_today=False) + gain
    if not is_best and service.automatic and service.differs_since and service.cost is not None:
        facts["The watch loop waits"] = "until it really runs where it should"
    if advice.sites_for_target:
        facts["To meet the target"] = count(advice.sites_for_target, "site")
    return facts | ({"Warning": " ".join(advice.warnings)} if advice.warnings else {})


def figure(service: Service, value: float | None, is_today: bool = True) -> str:
    """Other sites may serve those whom today's do not."""
    objective, unserved = service.question.objective, service.hosts_unserved_share or 0.0
    if value is None or not unserved:
        return objective.figure(value, service.measure)
    if not is_today:
        return f"{objective.figure(value, service.measure)}, for the demand that is served"
    return (
        f"{objective.figure(objective.of_all_demand(value, unserved), service.measure)}, {percent(unserved)} unserved"
    )
