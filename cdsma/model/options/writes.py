"""The options of each write to a stored network."""

from typing import Annotated, TypedDict

from cdsma.model.keywords.declaration import Option

DryRun = Annotated[bool, Option("Only say what would happen.", False)]


class LoadOptions(TypedDict, total=False):
    metric: Annotated[str | None, Option("Make this the network's default metric.", metavar="M")]
    dry_run: DryRun
    force: Annotated[bool, Option("Take a snapshot that is empty, or removes over half.", False)]


class DemandOptions(TypedDict, total=False):
    service: Annotated[str | None, Option("Give this service a demand of its own.", metavar="NAME")]
    keep: Annotated[bool, Option("Leave routers that are not listed alone, not at 0.", False)]
    skip_unknown: Annotated[bool, Option("Only warn of routers that the network lacks.", False)]


class SetDemandOptions(DemandOptions, total=False):
    dry_run: DryRun


class RouterOptions(TypedDict, total=False):
    demand: Annotated[float | None, Option("How much it asks of a service.", metavar="N")]
    drained: Annotated[bool | None, Option("Drained, it neither carries nor hosts.", flag="--drain/--undrain")]
    can_host: Annotated[bool | None, Option("Whether a service may run there.", flag="--can-host/--cannot-host")]


class LinkOptions(TypedDict, total=False):
    cost: Annotated[float | None, Option("Both ways, unless a cost back is given.", metavar="N")]
    cost_back: Annotated[float | None, Option("From the second router to the first.", metavar="N")]
    metric: Annotated[str | None, Option("Which cost. By default, the network's metric.", metavar="M")]
    down: Annotated[bool | None, Option("No traffic crosses a link that is down.", flag="--down/--up")]
    id: Annotated[str | None, Option("Only this one of several parallel links.", metavar="ID")]


class RestoreOptions(TypedDict, total=False):
    force: Annotated[bool, Option("Replace stored networks of the same names.", False)]
