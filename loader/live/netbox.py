"""NetBox's REST API. The token comes from NETBOX_TOKEN."""

import os
from itertools import islice
from typing import Any
from urllib.parse import urlsplit

import requests
from requests.adapters import HTTPAdapter
from urllib3.util import Retry

from cdsma.loader.formats.netbox import api_replies
from cdsma.loader.formats.netbox.model import Cabling
from cdsma.loader.formats.netbox.tracing import wanted_labels
from cdsma.loader.text.document import MAX_RECORDS
from cdsma.model.errors import CdsmaError
from cdsma.model.options.reading import Reading

PAGE = 1000
RETRY = Retry(total=3, read=False, backoff_factor=0.2, status_forcelist=[429, 502, 503, 504], raise_on_status=False,
              respect_retry_after_header=False)  # fmt: skip


class _TimedAdapter(HTTPAdapter):
    """pynetbox sets no time-out of its own."""

    def __init__(self, seconds: float) -> None:
        super().__init__(max_retries=RETRY)
        self.seconds = seconds

    def send(self, request: Any, *arguments: Any, **options: Any) -> requests.Response:
        options["timeout"] = self.seconds
        return super().send(request, *arguments, **options)


def fetch(url: str, reading: Reading) -> Cabling:
    """Only devices are filtered: a cable between two of them may pass through panels anywhere."""
    try:
        import pynetbox
    except ImportError:
        raise CdsmaError("pynetbox is not installed. The `netbox` extra of cdsma brings it.") from None
    address = urlsplit(url)
    if address.scheme not in ("http", "https") or not address.hostname or "@" in address.netloc or address.query:
        raise CdsmaError("Name NetBox as netbox:https://netbox.example.net, with its token in NETBOX_TOKEN.")
    api = pynetbox.api(url.rstrip("/").removesuffix("/api"), token=os.environ.get("NETBOX_TOKEN", "").strip() or None)
    api.http_session.mount(f"{address.scheme}://", _TimedAdapter(_timeout()))
    cabling = Cabling(f"netbox:{url}", name="netbox", is_filtered=True)

    def add(kind: str, endpoint: Any, **filters: Any) -> None:
        found = endpoint.filter(limit=PAGE, **filters) if filters else endpoint.all(limit=PAGE)
        # Plain dicts: pynetbox's own records are slow to build, and fetch more when a field is missing.
        records = list(islice(found.response, MAX_RECORDS))
        api_replies.add(cabling, kind, records, promised=len(found))

    try:
        add("devices", api.dcim.devices, exclude="config_context", **wanted_labels(reading))
        add("cables", api.dcim.cables)
        kinds = {port.kind for cable in cabling.cables or [] for end in cable.ends for port in end}
        if kinds & {"frontport", "rearport"}:
            add("front ports", api.dcim.front_ports)
            add("rear ports", api.dcim.rear_ports)
        if "circuittermination" in kinds:
            add("circuits", api.circuits.circuits)
    except pynetbox.RequestError as error:
        status = error.req.status_code
        hint = {401: "Check NETBOX_TOKEN.", 403: "Check NETBOX_TOKEN.", 400: "Check the filters: they take slugs."}
        raise CdsmaError(f"NetBox at {url} answered {status}. {hint.get(status, 'Try again later.')}") from None
    except requests.Timeout:
        raise CdsmaError(f"NetBox at {url} did not answer within {_timeout():g} s. NETBOX_TIMEOUT sets that.") from None
    except requests.RequestException as error:
        raise CdsmaError(f"Cannot reach NetBox at {url} ({type(error).__name__}).") from None
    except (pynetbox.ContentError, AttributeError, KeyError, TypeError, ValueError):
        raise CdsmaError(f"{url} does not answer as NetBox's API does.") from None
    return cabling


def _timeout() -> float:
    seconds = os.environ.get("NETBOX_TIMEOUT", "30")
    if not seconds.replace(".", "", 1).isdecimal() or not float(seconds):
        raise CdsmaError(f'NETBOX_TIMEOUT is "{seconds}". It must be a number of seconds above 0.')
    return float(seconds)
