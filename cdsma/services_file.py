"""The TOML file of `cdsma apply`. Each `[[service]]` has the arguments of `service add`."""

import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from cdsma.loader.services import service_table
from cdsma.loader.text.document import Document
from cdsma.model.errors import CdsmaError
from cdsma.model.keywords import complete, declared, some_routers, wrong_type
from cdsma.model.limits import check_services
from cdsma.model.names import some, suggestion
from cdsma.model.options import NewServiceOptions
from cdsma.model.reading import PLAIN_READING
from cdsma.model.service import Service
from cdsma.store.writes.declarations import Declaration

KEYS: dict[str, Any] = {"network": str, "name": str, "each": str, "at": str | list[str]}
KEYS |= {name: option.type for name, option in declared(NewServiceOptions).items()}


def read_services_file(path: Path) -> dict[str, list[Declaration]]:
    """Return the declarations of each network that it names."""
    try:
        content = tomllib.loads(Document.open(path, PLAIN_READING).text)
    except tomllib.TOMLDecodeError as error:
        raise CdsmaError(f"{path}: this is not valid TOML. {error}.") from None
    _check_keys(content, {"network": str, "service": list | dict}, f"{path}: ")
    tables = content.get("service", [])
    tables = [tables] if isinstance(tables, dict) else tables
    if not content or not all(isinstance(table, dict) for table in tables):
        raise CdsmaError(f"{path}: it should hold [[service]] tables.")
    check_services(len(tables))
    found: dict[str, list[Declaration]] = {content["network"]: []} if "network" in content else {}
    for number, table in enumerate(tables, 1):
        where = f"{path}, [[service]] {number}" + (f' "{table["name"]}": ' if "name" in table else ": ")
        given = {"network": content["network"]} if "network" in content else {}
        given |= {key.replace("-", "_"): value for key, value in table.items()}
        _check_keys(given, KEYS, where)
        try:
            declaration = _declaration(given, path.parent, where)
        except CdsmaError as error:
            raise error.reworded(f"{where}{error}") from None
        found.setdefault(given["network"], []).append(declaration)
    return found


def services_as_toml(services: Iterable[Service]) -> str:
    """Applying it changes nothing. It leaves out their own demand, which `apply` leaves alone."""
    import tomli_w

    tables = []
    for service in services:
        table = {"network": service.network, "name": service.name, "at": service.hosts, "metric": service.metric}
        table |= service.goal | {key: value for key in ("automatic", "address") if (value := getattr(service, key))}
        if among := service.goal.get("among"):
            table["among"] = [f"{key}={value}" for key, values in among.items() for value in values]
        tables.append("[[service]]\n" + tomli_w.dumps(table))
    return "\n".join(tables)


def _check_keys(table: Mapping[str, object], known: Mapping[str, Any], where: str) -> None:
    for key, value in table.items():
        if key not in known:
            hint = suggestion(key, list(known)) or f"There is {some(known, len(known))}."
            raise CdsmaError(f'{where}There is no key "{key}". {hint}', code="unknown_key")
        if wrong := wrong_type(value, known[key]):
            raise CdsmaError(f"{where}The {key} {wrong}")


def _declaration(given: Mapping[str, Any], folder: Path, where: str) -> Declaration:
    """A table is found from the file's own folder, so that both can live in one repository."""
    if "network" not in given:
        raise CdsmaError("It needs a network, here or at the top of the file.")
    if ("name" in given) == ("each" in given) or ("each" in given and given.keys() & {"at", "address"}):
        raise CdsmaError("It needs either a name, or a table as `each`. A table takes no `at` and no `address`.")
    services = given["name"] if "name" in given else service_table(folder / given["each"])
    return Declaration(services, complete(NewServiceOptions, given), some_routers("at", given.get("at", ())), where)
