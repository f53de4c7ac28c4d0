"""What the page asks for. These routes serve the page alone, and may change with it."""

from typing import Any

from fastapi import APIRouter

from cdsma.drawing.picture import Marks, draw
from cdsma.graph.paths import PathsTo
from cdsma.graph.reach import Reach
from cdsma.model.errors import CdsmaError, UnavailableError
from cdsma.model.placement import ratio
from cdsma.model.service import Service
from cdsma.output.notes import collecting_notes
from cdsma.output.wording import amount, headline, mean_distance, percent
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
        found.name: {"name": found.name, "host": "-", "status": "spoilt", "automatic": False, "problem": found.message}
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
    is_hosted = found is not None and found.status != "stranded"
    start = found.host if found and is_hosted else None
    answer = inventory.place(network, service=service, start=start, engine="memory", time_limit=SECONDS)
    assert answer.cdsma is not None
    candidates = [member.id for member in answer.cdsma.steps[0 if is_hosted else -1].candidates[1:]]
    if found is None:
        marks, title = Marks(answer.hosts, candidates), headline(answer)
    else:
        is_best = is_hosted and any(row.id == found.host and row.cost == answer.cost for row in answer.ranking)
        marks = Marks([found.host] if is_hosted else [], candidates, found.path, [] if is_best else answer.hosts)
        state = f"{found.name} is {'at' if is_hosted else 'stranded at'} {found.host}"
        title = f"{state}, the best host." if is_best else f"{state}. {headline(answer)}"
    figure, remark = draw(graph, inventory.whole_snapshot(network).network.routers, marks)
    if answer.unserved_demand:
        remark += f" A demand of {amount(answer.unserved_demand)} cannot reach the host."
    return {"title": title, "figure": figure, "remark": remark.strip()}


@router.get("/router")
def what_about(network: str, router: str, inventory: Heavy, service: str | None = None) -> dict[str, str]:
    """Say what hosting at a router would cost, and what its failure would do."""
    graph = inventory.graph(network, service=service)
    number = graph.find(router)
    router, paths = graph.ids[number], PathsTo(graph, number)
    best = inventory.place(network, service=service, engine="memory", time_limit=SECONDS)
    mean = f"Mean distance {mean_distance(paths.cost, paths.served, graph.metric)}"
    if not graph.eligible[number]:
        hosting = f"It cannot host: it is {'drained' if graph.drained[number] else 'barred'}."
    elif not Reach.of(graph).serves_most[number]:
        hosting = f"{mean}, but only {percent(ratio(paths.served, graph.demand.sum()))} of the demand reaches it."
    elif any(row.id == router and row.cost == best.cost for row in best.ranking):
        hosting = f"{mean}. No host is better."
    else:
        hosting = f"{mean}, {percent(ratio(paths.cost - best.cost, best.cost))} more than at {best.hosts[0]}."

    if graph.eligible.sum() == graph.eligible[number]:
        failure = "No router could host."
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
    card = {"name": service.name, "host": service.host, "status": service.status, "automatic": service.automatic}
    try:
        advice = inventory.advise(service.network, service.name)
        served = Reach.of(inventory.graph(service.network, service=service.name)).most
    except UnavailableError:
        raise
    except CdsmaError as error:
        return card | {"problem": str(error)}
    return card | {
        "cost": amount(service.cost),
        "mean": "-" if service.cost is None else mean_distance(service.cost, served, service.metric),
        "best_host": advice.best_host,
        "gain": percent(advice.gain),
        "proved": advice.optimal,
    }
