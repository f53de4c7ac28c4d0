"""How many sites are enough: the best that each count can do."""

from dataclasses import asdict

import pandas as pd

from cdsma.graph.arrays import Graph
from cdsma.model.errors import NoFitError
from cdsma.model.keywords.declaration import complete
from cdsma.model.objective import OBJECTIVES
from cdsma.model.options.placement import PlaceOptions, SitesOptions
from cdsma.model.placement import SiteCount
from cdsma.output.notes import note_all
from cdsma.output.progress import is_stopped
from cdsma.placement.conditions import Conditions
from cdsma.placement.solve import solve_under


def compare_counts(graph: Graph, options: SitesOptions) -> pd.DataFrame:
    conditions, rows, notes = Conditions.of(graph, options), list[SiteCount](), graph.notes
    for sites in range(1, int(options["up_to"]) + 1):
        if rows and is_stopped():
            break
        try:
            answer = solve_under(conditions, complete(PlaceOptions, {**options, "sites": sites}))
        except NoFitError as error:
            rows.append(SiteCount(sites, [], reason=str(error)))
            continue
        before, notes = rows[-1].value if rows else None, answer.messages
        gain = None if before is None else OBJECTIVES[answer.objective].gain(before, answer.value) or 0.0
        rows.append(
            SiteCount(sites, answer.hosts, answer.value, answer.bound, answer.optimal, gain, answer.unserved_demand)
        )
    note_all(notes)
    numbers = dict.fromkeys(["value", "bound", "gain", "unserved_demand"], "float64")
    table = pd.DataFrame(map(asdict, rows)).astype(numbers | {"reason": "str"})
    goal = conditions.goal
    table.attrs = {"metric": graph.metric, "measure": graph.measure_name, "demand": float(graph.demand.sum())}
    table.attrs |= {"objective": goal.objective, "within": goal.within, "survive": goal.survive}
    return table
