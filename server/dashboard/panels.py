"""The Cypher dashboards: each file of cypher/dashboard/ is a panel, and its first line is its title."""

from dataclasses import dataclass

from cdsma import cypher

STATEMENTS = [
    "dashboard/services",
    "dashboard/value_history",
    "dashboard/cost_history",
    "dashboard/moves",
    "dashboard/demand",
    "dashboard/out_of_service",
    "dashboard/revisions",
    "dashboard/events",
    "dashboard/failing_sources",
]


@dataclass(frozen=True)
class Panel:
    name: str
    title: str
    query: str


def panels() -> list[Panel]:
    queries = {name.removeprefix("dashboard/"): cypher.statement(name) for name in STATEMENTS}
    return [Panel(name, query.partition("\n")[0].removeprefix("// "), query) for name, query in queries.items()]
