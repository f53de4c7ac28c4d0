"""Tells a dump that was cut short from a whole one, which may list a neighbour whose own entry has gone."""

from cdsma.loader.formats.igp.area import Area
from cdsma.loader.formats.igp.isis import IS_SYSTEM_ID
from cdsma.loader.formats.igp.model import Dump, Node
from cdsma.model.addresses import address_number, is_address
from cdsma.model.errors import CdsmaError
from cdsma.model.names import some
from cdsma.output.notes import warn

# Where more of the routers than this share are missing, the dump is an excerpt.
MOST_GONE = 0.25


def check_whole(dump: Dump, area: Area, nodes: list[Node], main: list[Node]) -> None:
    """`nodes` are those of one list in the dump, in its order. `main` are those of them that are alive."""
    missing = {other: node for node in main for other in area.listed[node] if other not in area.known}
    lans = [other for other in missing if other.circuit and dump.protocol == "OSPF"]
    routers = [node for node in nodes if not node.circuit]
    gone = [other for other in missing if other not in lans]
    cut = [other for other in gone if not _may_have_gone(other, routers[-1], area, dump)]
    if cut or len(gone) > max(1, MOST_GONE * len(routers)):
        other = (cut or gone)[-1]
        raise _refusal(
            dump, f"it is cut short, or only an excerpt: {missing[other].name} lists {other.name}, which it lacks"
        )
    if lans:
        raise _refusal(dump, f"it lacks the network LSA of {lans[-1].name}, a LAN that {missing[lans[-1]].name} is on")
    # An LSP says nothing of its length. But if it ends the dump and lacks a neighbour, it was cut.
    last = dump.advertisements[-1].node
    for node in main if dump.may_be_cut and last in area.parts else ():
        if last in area.listed[node] and not area.is_two_way(node, last):
            raise _refusal(dump, f"it seems cut short: its last LSP lacks {node.name}, which lists {last.name}")
    if gone:
        warn(
            "neighbour_missing",
            f"{dump.origin} has no entry of {some(other.name for other in gone)}, which others list as a neighbour. "
            f"That is taken to have gone. If it has not, save all of {dump.command}.",
        )


def _may_have_gone(node: Node, last: Node, area: Area, dump: Dump) -> bool:
    """A cut takes the end of a list, which is in the order of ids. A router with no LSP is printed with no name."""
    if dump.is_closed:
        return True
    if dump.protocol == "OSPF":
        return is_address(last.name) and is_address(node.name) and address_number(node.name) < address_number(last.name)
    if Node(node.name) in area.known and node.name != last.name:
        return True
    last_id = area.parts[last][0].system_id if last in area.parts else None
    return bool(IS_SYSTEM_ID(node.name)) and (dump.prints_names or node.name.lower() < (last_id or ""))


def _refusal(dump: Dump, problem: str) -> CdsmaError:
    return CdsmaError(f"{dump.origin}: {problem}. Save all of {dump.command}.")
