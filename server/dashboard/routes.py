"""What the page asks for. These routes serve the page alone, and may change with it."""

from typing import Any

from fastapi import APIRouter

from cdsma.drawing.picture import Marks, draw
from cdsma.graph.paths import PathsTo
from cdsma.graph.reach import Reach
from cdsma.model.errors import CdsmaError, UnavailableError
from cdsma.model.names import some
from cdsma.model.placement import ratio
from cdsma.model.service import Service
from cdsma.output.notes import collecting_notes
from cdsma.output.wording import amount, bare_value, headline, mean_distance, percent, value_heading
from cdsma.server.dashboard.panels import panels
from cdsma.server.dependencies import Heavy, Light
from cdsma.server.inventory import ServerInventory

router = APIRouter(prefix="/dashboard")
SECONDS = 3.0


@router.get("/token")
def token(inventory: Light) -> str:
    return inventory.change_token()


@router.get("/state")
def state(network: str, inventory: Heavy) -> dict[str, Any]:
    with collecting_notes():
        services = [_card(inventory, service) for service in inventory.services(network)]
        spoilt = [
            found for found in inventory.service_problems() if (found.kind, found.network) == ("service", network)
        ]
    services += {
        found.name: {"name": found.name, "status": "spoilt", "automatic": False, "problem": found.message}
        for found in spoilt
    }.values()
    rows = {
        panel.name: [row for row in inventory.panel(f"dashboard/{panel.name}") if row["network"] == network]
        for panel in panels()
    }
    return {
        "services": services,
        "panels": {panel.name: vars(panel) | {"rows": rows[panel.name]} for panel in panels()},
    }


@router.get("/picture")
def picture(network: str, inventory: Heavy, service: str | None = None) -> dict[str, Any]:
    graph = inventory.graph(network, service=service)
    found = inventory.service(network, service) if service else None
    if found is None or found.is_plain:
        marks, title = _of_one_site(inventory, network, found)
    else:
        advice = inventory.advise(network, found.name)
        better = [host for host in advice.best_hosts if host not in found.hosts]
        marks = Marks([host for host in found.hosts if host not in found.lost], [], [], better)
        title = f"{found.name} is at {some(found.hosts, 8)}."
        title += f" Host it at {some(advice.best_hosts, 8)}." if advice.best_hosts != found.hosts else ""
    figure, remark = draw(graph, inventory.whole_snapshot(network).network.routers, marks)
    return {"title": title, "figure": figure, "remark": remark}


def _of_one_site(inventory: ServerInventory, network: str, found: Service | None) -> tuple[Marks, str]:
    is_hosted = found is not None and found.status != "stranded"
    start, service = found.host if found and is_hosted else None, found.name if found else None
    answer = inventory.place(network, service=service, start=start, engine="memory", time_limit=SECONDS)
    assert answer.cdsma is not None
    candidates = [member.id for member in answer.cdsma.steps[0 if is_hosted else -1].candidates[1:]]
    unserved = f" A demand of {amount(answer.unserved_demand)} cannot reach it." if answer.unserved_demand else ""
    if found is None:
        return Marks(answer.hosts, candidates), headline(answer) + unserved
    is_best = is_hosted and any(row.id == found.host and row.cost == answer.cost for row in answer.ranking)
    marks = Marks([found.host] if is_hosted else [], candidates, found.path, [] if is_best else answer.hosts)
    state = f"{found.name} is {'at' if is_hosted else 'stranded at'} {found.host}"
    return marks, (f"{state}, the best host." if is_best else f"{state}. {headline(answer)}") + unserved


@router.get("/router")
def what_about(network: str, router: str, inventory: Heavy, service: str | None = None) -> dict[str, str]:
    """Say what hosting at a router would cost, and what its failure would do."""
    graph = inventory.graph(network, service=service)
    number = graph.find(router)
    router, paths = graph.ids[number], PathsTo(graph, number)
    best = inventory.place(network, service=service, engine="memory", time_limit=SECONDS)
    mean = f"Mean distance {mean_distance(paths.cost, paths.served, graph.metric)}"
    if best.cdsma is None:
        hosting = f"{mean} by itself, and it is {'' if router in best.hosts else 'not '}among the best sites."
    elif not graph.eligible[number]:
        hosting = f"It cannot host: it is {'drained' if graph.drained[number] else 'barred'}."
    elif not Reach.of(graph).serves_most[number]:
        hosting = f"{mean}, but only {percent(ratio(paths.served, graph.demand.sum()))} of the demand reaches it."
    elif any(row.id == router and row.cost == best.cost for row in best.ranking):
        hosting = f"{mean}. No host is better."
    else:
        hosting = f"{mean}, {percent(ratio(paths.cost - best.cost, best.cost))} more than at {best.hosts[0]}."

    if graph.eligible.sum() == graph.eligible[number]:
        failure = "No router could host."
    elif service and router in inventory.service(network, service).goal.get("pin", []):
        failure = "It is pinned, and would be replaced until it is back."
    else:
        after = inventory.place(network, service=service, without=router, engine="memory", time_limit=SECONDS)
        lost = max(best.served_demand - after.served_demand, 0.0)
        share = percent(ratio(lost, best.served_demand))
        failure = f"It cuts off a demand of {amount(lost)} ({share}), its own included. {headline(after)}"
    return {
        "id": router,
        "name": graph.names[number],
        "demand": amount(graph.demand[number]),
        "hosting": hosting,
        "failure": failure,
    }


def _card(inventory: ServerInventory, service: Service) -> dict[str, Any]:
    card = {"name": service.name, "status": service.status, "automatic": service.automatic}
    facts = {"Host" if len(service.hosts) == 1 else "Sites": ", ".join(service.hosts)}
    facts |= {"Lost": ", ".join(service.lost)} if service.status == "degraded" else {}
    facts |= {"Unmet": service.unmet} if service.unmet else {}
    try:
        advice = inventory.advise(service.network, service.name)
    except UnavailableError:
        raise
    except CdsmaError as error:
        return card | {"facts": facts, "problem": str(error)}
    is_best, objective = advice.best_hosts == service.hosts, service.objective
    best = "as it is" if is_best else ", ".join(advice.best_hosts)
    facts |= {
        value_heading(objective, service.measure, service.within): bare_value(
            objective, service.value, service.measure
        ),
        "Cost": amount(service.cost),
        "Best": f"{best}, {'proved' if advice.optimal else 'not proved'}",
        "Gain if moved": "none" if is_best else percent(advice.gain),
    }
    return card | {"facts": facts}
