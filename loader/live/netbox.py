"""NetBox's REST API. The token comes from NETBOX_TOKEN."""

import re
from contextlib import suppress
from itertools import islice
from typing import Any
from urllib.parse import urlsplit

import requests
from requests.adapters import HTTPAdapter
from urllib3.util import Retry

from cdsma.loader.formats.netbox.model import Export, Kind, Record
from cdsma.loader.live.http import Endpoint
from cdsma.loader.text.document import MAX_RECORDS
from cdsma.loader.text.shapes import COUNT, ShapeError, require
from cdsma.model.errors import CdsmaError
from cdsma.model.messages import option_name
from cdsma.model.reading import NETBOX_FILTERS, Reading, wanted
from cdsma.output.notes import note

PAGE = 1000
IDS_A_REQUEST = 100
RETRY = Retry(total=3, read=False, backoff_factor=0.2, status_forcelist=[429, 502, 503, 504], raise_on_status=False,
              respect_retry_after_header=False)  # fmt: skip
ENDPOINTS: dict[Kind, str] = {
    "devices": "dcim.devices",
    "device names": "dcim.devices",
    "cables": "dcim.cables",
    "front ports": "dcim.front_ports",
    "rear ports": "dcim.rear_ports",
    "circuits": "circuits.circuits",
    "interfaces": "dcim.interfaces",
    "sites": "dcim.sites",
    "wireless links": "wireless.wireless_links",
    "virtual circuits": "circuits.virtual_circuits",
    "virtual circuit terminations": "circuits.virtual_circuit_terminations",
}
# An older NetBox lacks some of these lists, and a token may be refused them.
OPTIONAL = ("interfaces", "sites", "wireless links", "virtual circuits", "virtual circuit terminations")
INTERFACE_FIELDS = (
    "id,name,device,type,enabled,mgmt_only,lag,wireless_link,custom_fields,"
    "connected_endpoints,connected_endpoints_type,connected_endpoints_reachable"
)


def fetch(url: str, reading: Reading) -> list[Export]:
    """Only devices are filtered: a cable between two of them may pass through panels anywhere."""
    lists, filters = _Lists(url), wanted(reading, NETBOX_FILTERS)
    lists.get("devices", exclude="config_context", **filters)
    if filters:
        lists.get("device names", brief=1)
    lists.get("sites")
    ends = {kind for cable in lists.get("cables") for kind in _end_kinds(cable)}
    if ends & {"dcim.frontport", "dcim.rearport"}:
        lists.get("front ports")
        lists.get("rear ports")
    virtual_ends = []
    if "circuits.circuittermination" in ends and lists.get("circuits") and lists.get("virtual circuits"):
        virtual_ends = [end.get("interface") for end in lists.get("virtual circuit terminations")]
    at_sites = {"site": filters["site"]} if "site" in filters else {}
    interfaces = lists.get("interfaces", connected="true", fields=INTERFACE_FIELDS, **at_sites)
    if any(interface.get("wireless_link") for interface in interfaces):
        lists.get("wireless links")
    logical = sorted({found["id"] for found in [*virtual_ends, *(port.get("lag") for port in interfaces)] if found})
    for begin in range(0, len(logical) if interfaces else 0, IDS_A_REQUEST):
        lists.get("interfaces", id=logical[begin : begin + IDS_A_REQUEST], fields=INTERFACE_FIELDS)
    return lists.exports


class _Lists:
    def __init__(self, url: str) -> None:
        try:
            import pynetbox
        except ImportError:
            raise CdsmaError("pynetbox is not installed. The `netbox` extra of cdsma brings it.") from None
        self._url, self._endpoint = url, Endpoint("NetBox", url, "NETBOX_TOKEN")
        if self._endpoint.parameters:
            raise CdsmaError(f"NetBox's address takes no parameters. Choose devices with {option_name('filters')}.")
        self._api = pynetbox.api(url.rstrip("/").removesuffix("/api"), token=self._endpoint.token)
        self._api.http_session = _ListSession(self._endpoint.timeout)
        self.exports: list[Export] = []

    def get(self, kind: Kind, **filters: Any) -> list[Record]:
        import pynetbox

        url, (application, model) = self._url, ENDPOINTS[kind].split(".")
        endpoint = getattr(getattr(self._api, application), model)
        self._api.http_session.begin(f"{endpoint.url}/")
        try:
            with self._endpoint.asking():
                records, promised = _all_pages(endpoint, filters)
                require(records, [{"lag?": {"id": COUNT}, "interface?": {"id": COUNT}}])
            self.exports.append(Export(f"netbox:{url}", kind, records, promised, name="netbox", is_filtered=True))
            return records
        except pynetbox.RequestError as error:
            self._explain(kind, error.req)
            return []
        except pynetbox.ContentError:
            raise self._endpoint.strange() from None

    def _explain(self, kind: Kind, reply: requests.Response) -> None:
        """Raise, unless the network can be read without this list."""
        status, reason = reply.status_code, _reason(reply)
        problem = f"NetBox at {self._url} answered {status} for its {kind}{f': {reason}' if reason else ''}."
        if status == 403 and "permission" in reason:
            application, model = ENDPOINTS[kind].split(".")
            hint = f"The token's user needs {application}.view_{model.replace('_', '').removesuffix('s')}."
        elif status in (401, 403):
            hint = "Check NETBOX_TOKEN."
        else:
            hint = {400: "Check the filters: they take slugs.", 404: "Check the address."}.get(
                status, "Try again later."
            )
        if kind not in OPTIONAL or status not in (403, 404) or re.search(r"offset=[1-9]", reply.url):
            raise CdsmaError(f"{problem} {hint}") from None
        if status == 403:
            note("netbox_list_left_out", f"{problem} {hint} They are left out.")


class _ListSession(requests.Session):
    """pynetbox sets no time-out, and sends the token to wherever a page says that the next one is.

    Behind a proxy, NetBox often names the wrong scheme or host there. So only the parameters of that link are used.
    """

    def __init__(self, seconds: float) -> None:
        super().__init__()
        self._seconds, self._list, self._followed = seconds, "", set[str]()
        for scheme in ("http://", "https://"):
            self.mount(scheme, HTTPAdapter(max_retries=RETRY))

    def begin(self, address: str) -> None:
        self._list, self._followed = address, set()

    def get(self, url: str | bytes, *arguments: Any, **options: Any) -> requests.Response:
        if query := urlsplit(str(url)).query:
            if query in self._followed:
                raise ShapeError("its pages lead in a circle")
            self._followed.add(query)
        options["timeout"] = self._seconds
        return super().get(f"{self._list}?{query}", *arguments, **options)


def _all_pages(endpoint: Any, filters: dict[str, Any]) -> tuple[list[Record], int]:
    """Also return how many NetBox says that there are. Its own records are slow to build, so these are plain dicts."""
    try:
        found = endpoint.filter(limit=PAGE, **filters) if filters else endpoint.all(limit=PAGE)
        return list(islice(found.response, MAX_RECORDS)), len(found)
    except requests.RequestException:
        raise
    except (AttributeError, LookupError, TypeError, ValueError):  # Only pynetbox ran, and it trusts a page's shape.
        raise ShapeError("it is no page of a list") from None


def _end_kinds(cable: Record) -> list[str]:
    """Old versions have one end a side. A cable of any other shape is refused later, with its place in the list."""
    kinds = []
    for side in "ab":
        ends = cable.get(f"{side}_terminations")
        if isinstance(ends, list):
            kinds += [str(end.get("object_type")) for end in ends if isinstance(end, dict)]
        else:
            kinds.append(str(cable.get(f"termination_{side}_type")))
    return kinds


def _reason(reply: requests.Response) -> str:
    """NetBox gives it as `detail`, or as a list of complaints for each filter."""
    with suppress(AttributeError, TypeError, ValueError):
        said = (" ".join(value) if isinstance(value, list) else value for value in reply.json().values())
        return " ".join(said)[:300].rstrip(".")
    return ""
