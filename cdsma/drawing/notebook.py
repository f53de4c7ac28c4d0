"""An answer in a notebook: a summary in plain HTML, and the dashboard's map in a frame."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from html import escape
from typing import TypeVar

import pandas as pd

from cdsma.model.errors import CdsmaError
from cdsma.model.names import Labels
from cdsma.model.network import Network
from cdsma.model.options import PlaceOptions
from cdsma.model.placement import Assessment, JointPlacement, Placement
from cdsma.model.service import Service
from cdsma.model.simulation import Simulation
from cdsma.model.units import amount, percent, ratio
from cdsma.output.wording import about_breaches, about_target, ending, expense, headline, joint_headline

OneService = TypeVar("OneService", bound=Placement)
Other = TypeVar("Other", JointPlacement, Simulation)
# A notebook's file holds each map whole.
MOST_ROUTERS = 20_000
MOST_ROWS = 12
FRAME = (
    '<iframe sandbox="allow-scripts" title="Map" style="width: 100%; height: 420px; border: 0" srcdoc="{}"></iframe>'
)


def with_map(
    answer: OneService, network: Callable[[], Network | None], given: PlaceOptions, of: Service | None = None
) -> OneService:
    """Nothing is drawn until a notebook asks."""
    return answer._shown_by(lambda: _about_sites(answer) + _map(answer, network, given, of))


def shown(answer: Other) -> Other:
    return answer._shown_by(partial(_about_others, answer))


def _about_sites(answer: Placement) -> str:
    lines = [headline(answer, Labels.of(*zip(*((site.id, site.name) for site in answer.sites), strict=True)))]
    if isinstance(answer, Assessment):
        lines += about_breaches(answer, Labels())
    if answer.target is not None and answer.value is not None:
        lines.append(about_target(answer, getattr(answer, "fits", True)))
    return _summary([*lines, *_caveats(answer)], answer.to_frame()[["id", "name", "load"]])


def _about_others(answer: JointPlacement | Simulation) -> str:
    if isinstance(answer, Simulation):
        return _summary([ending(answer, Labels()), expense(answer, Labels()), *answer.notes], answer.to_frame())
    return _summary([joint_headline(answer), *_caveats(answer)], answer.to_frame("hosts"))


def _caveats(answer: Placement | JointPlacement) -> list[str]:
    share = ratio(answer.unserved_demand, answer.served_demand + answer.unserved_demand)
    return [f"{percent(share)} of the demand reaches no site."] * bool(share) + answer.warnings


def _summary(lines: Sequence[str], table: pd.DataFrame) -> str:
    first, *others = map(escape, lines)
    rows = table.to_html(index=False, max_rows=MOST_ROWS, float_format=amount, border=0)
    # MathJax would read what stands between two dollar signs in a name.
    return f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{first}</b> {" ".join(others)}</p>{rows}</div>'


def _map(answer: Placement, network: Callable[[], Network | None], given: PlaceOptions, of: Service | None) -> str:
    from cdsma.drawing.plot_file import map_page

    with suppress(CdsmaError):
        if (found := network()) is not None:
            if len(found.routers) > MOST_ROUTERS:
                return f"<p>A notebook draws no map of more than {MOST_ROUTERS:,} routers.</p>"
            return FRAME.format(escape(map_page(found, given, answer, of)))
    return "<p>There is no map, since the network has changed or cannot be read any more.</p>"
