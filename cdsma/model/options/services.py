"""The options of a stored service, and of its migration."""

from typing import Annotated, TypedDict

from cdsma.model.errors import CdsmaError
from cdsma.model.keywords.declaration import Option
from cdsma.model.options.placement import Metric, Search, percentage, whole_number
from cdsma.model.options.writes import DryRun

AUTOMATIC = "Let the watch loop migrate it, where it would only recommend."


def parse_gain(gain: float | str) -> float:
    """Read a minimum gain, given as a percentage ("2%") or as a fraction (0.02)."""
    text = str(gain).strip()
    share = percentage(text) if text.endswith("%") else percentage(text) * 100
    if not 0 <= share < 1:
        raise CdsmaError(f'The minimum gain is "{gain}". Give a percentage below 100, such as 2%.')
    return share


class NewServiceOptions(TypedDict, total=False):
    metric: Metric
    automatic: Annotated[bool, Option(AUTOMATIC, False)]


class ServiceOptions(TypedDict, total=False):
    metric: Metric
    automatic: Annotated[bool | None, Option(AUTOMATIC, flag="--automatic/--manual")]


class MigrateOptions(Search, total=False):
    steps: Annotated[
        int | None, Option("Stop after N hops. The next call carries on.", None, "N", whole_number, least=1)
    ]
    min_gain: Annotated[float | str, Option("Start only if the whole migration saves this, such as 2%.", "0%", "2%")]
    cooldown: Annotated[float, Option("Start only this many seconds after the last move.", 0.0, "S", least=0)]
    metric: Annotated[str | None, Option("Make this the service's metric.", metavar="M")]
    dry_run: DryRun
