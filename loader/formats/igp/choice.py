"""Which parts of the dumps are one network: one protocol, one VRF and instance, and the areas that are wanted."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from cdsma.loader.formats.igp.model import DEFAULT_VRF, Advertisement, Dump
from cdsma.loader.tidy.column_names import squeeze
from cdsma.model.errors import CdsmaError
from cdsma.model.igp import plain_area
from cdsma.model.messages import Remedy
from cdsma.model.names import some
from cdsma.output.notes import note

Filters = Mapping[str, Sequence[str]]


def chosen(dumps: Sequence[Dump], filters: Filters) -> list[Dump]:
    full = [dump for dump in dumps if any(map(_is_of_a_router, dump.advertisements))]
    if not full:
        dump = dumps[0]
        lack = "it holds no router LSAs" if dump.advertisements else dump.lack
        raise CdsmaError(f"{dump.origin}: {lack}. Save {dump.command}.")
    title = _title(full, filters)
    protocol = next(dump.protocol for dump in full if dump.title == title)
    kind, other = ("area", "level") if protocol == "OSPF" else ("level", "area")
    if other in filters:
        raise CdsmaError(f"{full[0].origin} is {protocol}, which is filtered by {kind}, not by {other}.")
    dumps = [_one_domain(dump, filters) for dump in dumps if dump.title == title and dump.advertisements]
    if kind not in filters:
        return dumps
    plain: Callable[[str], str] = plain_area if kind == "area" else lambda level: level[-1:]
    wanted, known = set(map(plain, filters[kind])), {found.area for dump in dumps for found in dump.advertisements}
    if unknown := wanted - known:
        raise CdsmaError(
            f"{full[0].origin} has no {kind} {some(sorted(unknown))}. It has {some(sorted(known - {''}))}."
        )
    wanted.add("")
    return [
        replace(dump, advertisements=[found for found in dump.advertisements if found.area in wanted]) for dump in dumps
    ]


def _is_of_a_router(found: Advertisement) -> bool:
    return bool(found.area) and not found.node.circuit and not found.is_supplement


def _title(dumps: Sequence[Dump], filters: Filters) -> str:
    """Of one protocol's variants, the first by name is read: OSPF before OSPFv3, and IS-IS before IS-IS IPv6."""
    known, origin = {dump.title: dump.protocol for dump in dumps}, some(dict.fromkeys(dump.origin for dump in dumps))
    asked = [squeeze(name).removesuffix("v2") for name in filters.get("protocol", ())]
    named = [title for title in known if squeeze(title) in asked]
    wanted = sorted(named or [title for title in known if not asked or squeeze(known[title]) in asked])
    if len({known[title] for title in wanted}) != 1:
        remedy = Remedy("filters", {"protocol": squeeze(min(known))})
        raise CdsmaError(
            f"{origin}: this is {' and '.join(sorted(known))}. Choose one, as in {remedy}.",
            code="several_routing_domains",
            remedies=[remedy],
        )
    for other in wanted[1:]:
        remedy = Remedy("filters", {"protocol": other.lower().replace("-", "").replace(" ", "-")})
        note("other_protocol", f"{origin}: {wanted[0]} is read, and {other} is left out. {remedy} reads that.", remedy)
    return wanted[0]


def _one_domain(dump: Dump, filters: Filters) -> Dump:
    """These names are a router's own, so they are compared within one dump only."""
    for key in ("vrf", "instance"):
        known = list(dict.fromkeys(getattr(found, key) for found in dump.advertisements))
        wanted = filters.get(key, [DEFAULT_VRF] if key == "vrf" and DEFAULT_VRF in known else known)
        if not set(wanted) & set(known) or (key not in filters and len(wanted) > 1):
            remedy = Remedy("filters", {key: known[0]})
            raise CdsmaError(
                f"{dump.origin} holds the {key} {some(known, 8)}, and each routes by itself. "
                f"Choose one, as in {remedy}.",
                code="several_routing_domains",
                remedies=[remedy],
            )
        if key not in filters and (others := [name for name in known if name not in wanted]):
            remedy = Remedy("filters", {key: others[0]})
            note("other_vrfs", f"{dump.origin}: only the default VRF is read. {remedy} reads that one.", remedy)
        dump = replace(dump, advertisements=[found for found in dump.advertisements if getattr(found, key) in wanted])
    return dump
