"""The Cypher dashboards: each file of cypher/dashboard/ is a panel, and its first line is its title."""

from dataclasses import dataclass

from cdsma import cypher

ORDER = ["services", "cost_history", "moves", "demand", "out_of_service", "revisions"]


@dataclass(frozen=True)
class Panel:
    name: str
    title: str
    query: str


def panels() -> list[Panel]:
    queries = {name: cypher.statement(f"dashboard/{name}") for name in ORDER}
    return [Panel(name, query.partition("\n")[0].removeprefix("// "), query) for name, query in queries.items()]
