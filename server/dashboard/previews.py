"""What a write would do, in words, for the dialog that confirms it. The write itself goes through the API."""

import io
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import PurePath
from typing import Annotated, Any, Literal

import pandas as pd

from cdsma.drawing.figures import Table
from cdsma.loader import read_demand, read_update
from cdsma.model.errors import CdsmaError, UnavailableError
from cdsma.model.keywords import Option, complete, declared
from cdsma.model.messages import option_name
from cdsma.model.names import count, some
from cdsma.model.network import Network, RouterTable, ordered_ends, with_default
from cdsma.model.options import DemandOptions, LoadOptions
from cdsma.model.reading import FileReading, TableReading
from cdsma.model.reports import Changes, Summary, with_notes
from cdsma.model.units import amount
from cdsma.output.notes import collecting_notes, note
from cdsma.output.wording import after_move
from cdsma.server.dashboard.panel_rows import REASONS
from cdsma.server.inventory import ServerInventory

MOST_MOVES = 200
Kind = Literal["network", "demand"]


class Upload(LoadOptions, DemandOptions, total=False):
    open: Annotated[str | None, Option("The network that the page shows.")]
    kind: Annotated[Kind | None, Option("What the files hold, if the user has said.")]
    name: Annotated[str | None, Option("The network that they are for, if the user has said.")]


def migration(inventory: ServerInventory, network: str, service: str | None) -> dict[str, Any]:
    """Without a `service`, it is that of all of them."""
    if service is None:
        joint = inventory.migrate_all(network, dry_run=True)
        moves, plan, remarks = joint.moves, joint.plan, [f"{name}: {why}" for name, why in joint.refusals.items()]
    else:
        alone = inventory.migrate(network, service, dry_run=True)
        moves, plan, remarks = {service: alone.moves} if alone.moves else {}, alone.plan, alone.warnings
    labels, rows = inventory.labels(network), []
    for name, move in ((key, move) for key in moves for move in moves[key]):
        ends = ("-" if end is None else labels[end] for end in (move.source, move.target))
        rows.append([*[name] * (service is None), *ends, after_move(move), REASONS[move.reason]])
    header = [*["Service"] * (service is None), "From", "To", ">Afterwards", "Why"]
    shown = f" These are the first {MOST_MOVES}." * (len(rows) > MOST_MOVES)
    return asdict(Table(header, rows[:MOST_MOVES], "No move is needed.")) | {
        "summary": f"{count(len(rows), 'move')} of {count(len(moves), 'service')}.{shown}"
        if moves and not service
        else "",
        "remarks": remarks[:5] + [f"And {len(remarks) - 5:,} more."] * (len(remarks) > 5),
        "plan": plan,
    }


def load(inventory: ServerInventory, files: list[io.BytesIO], upload: Upload, reading: FileReading) -> dict[str, Any]:
    """Say what the files are taken for, also where they are refused."""
    sources = _Files(files, reading)
    with collecting_notes():
        kind, name = _guess(inventory, sources, upload.get("open"))
    kind, name = upload.get("kind") or kind, upload.get("name") or name
    try:
        with collecting_notes() as notes:
            changes = _dry_run(inventory, sources, kind, name, upload)
    except UnavailableError:
        raise
    except CdsmaError as error:
        return {"kind": kind, "name": name, "refusal": str(error), "remedies": list(map(asdict, error.remedies))}
    return {"kind": kind, "name": name} | _in_words(with_notes(changes, [*changes.messages, *notes]))


@dataclass(frozen=True)
class _Files:
    files: list[io.BytesIO]
    reading: FileReading

    @cached_property
    def snapshot(self) -> Network | RouterTable | CdsmaError:
        try:
            return read_update(*self._rewound(), **self.reading)
        except CdsmaError as error:
            return error

    def demand(self, inventory: ServerInventory, name: str) -> "pd.Series[float]":
        reading = complete(TableReading, self.reading)
        return read_demand(*self._rewound(), network=lambda: inventory.network(name), **reading)

    def _rewound(self) -> list[io.BytesIO]:
        for file in self.files:
            file.seek(0)
        return self.files


def _guess(inventory: ServerInventory, sources: _Files, shown: str | None) -> tuple[Kind, str]:
    """A snapshot updates a stored network that has most of its routers. Otherwise it gets a name that is free."""
    stored, snapshot = {summary.name: summary for summary in inventory.networks()}, sources.snapshot
    stem = PurePath(getattr(sources.files[0], "name", "network")).name.partition(".")[0].strip() or "network"
    likely = [name for name in (stem, shown) if name in stored and name]
    if shown in stored and shown and _is_demand(inventory, sources, stored[shown]):
        return "demand", shown
    if isinstance(snapshot, Network):
        ids = snapshot.routers["id"]
        likely = [name for name in likely if ids.isin(inventory.whole_snapshot(name).routers.ids).mean() >= 0.5]
    free = next(
        name for name in (stem, *(f"{stem} {number}" for number in range(2, len(stored) + 3))) if name not in stored
    )
    return "network", next(iter(likely), free)


def _is_demand(inventory: ServerInventory, sources: _Files, stored: Summary) -> bool:
    """A table of traffic reads as one of links too, but many of its pairs are no stored links."""
    snapshot = sources.snapshot
    if isinstance(snapshot, CdsmaError):
        return snapshot.code in ("no_links", "unknown_header")
    if isinstance(snapshot, RouterTable):
        return set(snapshot.routers) == {"id", "demand"}
    if "demand" in snapshot.routers or ("metric" in snapshot.links and len(snapshot.links) <= 1.5 * stored.links):
        return False
    pairs, known = (
        pd.MultiIndex.from_arrays(ordered_ends(network.links))
        for network in (snapshot, inventory.whole_snapshot(stored.name).network)
    )
    if pairs.isin(known).mean() >= 0.8 and known.isin(pairs).mean() >= 0.5:
        return False
    with suppress(CdsmaError):
        return bool(
            sources.demand(inventory, stored.name).index.isin(inventory.whole_snapshot(stored.name).routers.ids).any()
        )
    return False


def _dry_run(inventory: ServerInventory, sources: _Files, kind: Kind, name: str, upload: Upload) -> Changes:
    own = LoadOptions if kind == "network" else DemandOptions
    if unfit := [option for option in upload if option not in (*declared(own), "open", "kind", "name")]:
        raise CdsmaError(f"The option {option_name(unfit[0])} is not for a {kind}.")
    if kind == "demand":
        options = complete(DemandOptions, upload)
        demand = sources.demand(inventory, name)
        now = with_default(inventory.whole_snapshot(name, options["service"]).network.routers, "demand").sum()
        note(
            "demand_totals",
            f"The files hold a demand of {amount(demand.sum())}. What is stored adds up to {amount(now)}.",
        )
        return inventory.set_demand(name, demand, source="the files", dry_run=True, **options)
    if isinstance(sources.snapshot, CdsmaError):
        raise sources.snapshot
    return inventory.load(sources.snapshot, name, **complete(LoadOptions, {**upload, "dry_run": True}))


def _in_words(changes: Changes) -> dict[str, Any]:
    """What is removed, and what would harm a service, stand apart as `warnings`."""
    lines = {
        (change, kind): f"{count(len(ids), kind)} {change}" + f": {some(ids)}" * bool(changes.revision)
        for kind, delta in (("router", changes.routers), ("link", changes.links))
        for change, ids in vars(delta).items()
        if ids
    }
    warnings = [line for (change, _), line in lines.items() if change == "removed"]
    for state, names in (
        ("be stranded", changes.stranded),
        ("be degraded", changes.degraded),
        ("have an alarm", changes.alarms),
    ):
        warnings += [f"{count(len(names), 'service')} would {state}: {some(names)}."] * bool(names)
    outcome = f"This would change {changes.network}:" if lines else "Nothing would change."
    removed, remedies = len(changes.routers.removed), [way for said in changes.messages for way in said.remedies]
    needs_force = any(way.option == "force" for way in remedies)
    return {
        "outcome": outcome if changes.revision else "This would be a new network:",
        "lines": [line for (change, _), line in lines.items() if change != "removed"],
        "warnings": warnings + [message.text for message in changes.messages if message.level == "warning"],
        "notes": [message.text for message in changes.messages if message.level != "warning"],
        "remedies": list(map(asdict, remedies)),
        "refusal": "If that is meant, press “Use force=true” first." if needs_force else None,
        "verb": f"Load, and remove {count(removed, 'router')}" if removed else "Load",
        "revision": changes.revision,
    }
