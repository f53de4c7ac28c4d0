"""The planning view's question, and its answer as the page shows it."""

import shlex
from collections.abc import Sequence
from dataclasses import asdict
from typing import Annotated, Any

from cdsma.drawing.curves import SECONDS_EACH, counts_around, curve_around
from cdsma.drawing.report import PlanReport
from cdsma.migration.state import usable_options
from cdsma.model.keywords import Option, as_flags, complete, some_routers
from cdsma.model.messages import Message
from cdsma.model.names import some
from cdsma.model.options import PlaceOptions, goal_of
from cdsma.model.question import Question, QuestionOptions
from cdsma.model.search_settings import SearchSettings, TimeLimit
from cdsma.model.service import Service
from cdsma.placement.caveats import with_messages
from cdsma.server.api.parameters import pair_link_ends
from cdsma.server.dashboard.form import buttons_for
from cdsma.server.inventory import ServerInventory
from cdsma.store.services.questions import Asked

# Each further search for the curve's unproved points takes this many times as long.
LONGER = 4


class PageQuestion(QuestionOptions, TimeLimit, total=False):
    """The page spells a service's goal out, so that any part of it can be changed."""

    network: Annotated[str, Option("A stored network.", ...)]
    service: Annotated[str | None, Option("It lends its demand, and its sites as today's.")]
    today: Annotated[Sequence[str], Option("Where it runs today.", (), check=some_routers, most=100)]
    seconds: Annotated[float, Option("For each count of the curve.", SECONDS_EACH, least=0, most=60)]


def plan(inventory: ServerInventory, asked: PageQuestion) -> dict[str, Any]:
    """`saved` is the goal as a service takes it."""
    resolved = _resolved(inventory, asked)
    graph, service, question = resolved.graph, resolved.service, resolved.question
    today = [graph.ids[graph.find(router)] for router in asked.get("today", ())] or (service.hosts if service else [])
    answer = inventory.place_on(resolved, SearchSettings.of(asked))
    if not (question.wants_fewest_sites and answer.unserved_demand):  # That may have left an island out on purpose.
        inventory.site_counts(resolved).keep(answer)
    source, lends_demand = [asked["network"]], service is not None and service.demand_property != "demand"
    if service and (lends_demand or question.room):
        source += ["--service", service.name]
        answer = with_messages(answer, _about_lent_goal(service, asked))
    if lifted := [pin for pin in asked.get("pin", ()) if pin not in question.pin]:
        text = f"The pin at {graph.labels.some(lifted)} is lifted, for as long as that cannot host."
        answer = with_messages(answer, [Message("pin_lifted", text)])
    flags = as_flags(PlaceOptions, complete(PlaceOptions, {**asked, "pin": question.pin, "exclude": question.exclude}))
    # A target with no count asks for the fewest sites.
    flags += ["--sites", "1"] * (asked.get("sites") == 1 and question.target is not None)
    saved = goal_of(complete(QuestionOptions, asked)) | {"sites": len(answer.hosts), "metric": answer.metric}
    report = PlanReport(resolved.instance, answer, today).as_data()
    return report | {
        "question": report["question"]
        + (f" The demand is that of {service.name}." if service and lends_demand else ""),
        "demand_of": service.name if service and lends_demand else None,
        "has_other_goal": service is not None
        and saved != service.goal | {"sites": service.sites, "metric": service.metric},
        "remedies": buttons_for(remedy for message in answer.messages for remedy in message.remedies),
        "command": shlex.join(["cdsma", "place", *source, *flags]),
        "saved": saved,
    }


def curve(inventory: ServerInventory, asked: PageQuestion) -> dict[str, Any]:
    """`sites` is the answer's count. While points are unproved, the page asks again with the `next_seconds`."""
    counts, given = inventory.site_counts(_resolved(inventory, asked)), complete(PageQuestion, asked)
    seconds = min(given["seconds"], given["time_limit"])
    chart = curve_around(counts, given["sites"], seconds)
    is_final = all(counts.is_settled(sites + 1) for sites in range(counts_around(counts.instance, given["sites"])))
    return asdict(chart) | {
        "next_seconds": None
        if is_final or seconds >= given["time_limit"]
        else min(LONGER * seconds, given["time_limit"])
    }


def _resolved(inventory: ServerInventory, asked: PageQuestion) -> Asked:
    """Those of a service's own pins that cannot host are lifted, as they are when it migrates."""
    name = asked.get("service")
    service = inventory.service(asked["network"], name) if name else None
    before_failures = Question.of({**asked, "without_link": ()})
    snapshot = inventory.snapshot_for(asked["network"], before_failures, service)
    pair_link_ends(asked, snapshot.graph)
    given: dict[str, Any] = dict(asked)
    if service:
        usable = usable_options(service, snapshot.graph)
        for key in ("pin", "exclude"):
            unusable = set(service.goal.get(key, ())) - set(usable[key])
            given[key] = [router for router in given.get(key, ()) if router not in unusable]
    return Asked(snapshot, Question.of(given), service)


def _about_lent_goal(service: Service, asked: PageQuestion) -> list[Message]:
    """A command needs --service for that service's demand, which also applies its goal. Say what the page left out."""
    flagged = goal_of(complete(QuestionOptions, asked))
    if flagged["sites"] == 1 and service.sites > 1:
        del flagged["sites"]
    dropped = [name for name in service.goal if name not in flagged]
    if not dropped:
        return []
    text = f"The command keeps the service's own {some(dropped)}. It gives this answer once this goal is saved."
    return [Message("command_keeps_goal", text)]
