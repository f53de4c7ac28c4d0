"""Demand from one instant query of Prometheus's HTTP API, or of a server that speaks it."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import pandas as pd
import requests
from requests.auth import HTTPBasicAuth

from cdsma.loader.live.http import Endpoint
from cdsma.loader.text.shapes import NUMBER, Scalar, require
from cdsma.loader.tidy.dataset import Dataset, table
from cdsma.model.errors import CdsmaError
from cdsma.model.messages import Remedy, option_name
from cdsma.model.names import count, some, without_parameters
from cdsma.model.reading import Reading
from cdsma.output.notes import note

PATH = "/api/v1/query"
LOGIN = "PROMETHEUS_TOKEN, or PROMETHEUS_USERNAME and PROMETHEUS_PASSWORD"
# That of Mimir and Cortex, and that of Thanos.
TENANT_HEADERS = ("X-Scope-OrgID", "THANOS-TENANT")
EXAMPLE = "sum by (router) (rate(dns_queries_total[15m]))"
# An `instance` label has a port.
WITH_PORT = re.compile(r"\[(.+)\]:\d+|([^:]+):\d+")
# A time and a number, which is text, and may be NaN or infinite.
SAMPLE = Scalar("a sample", lambda pair: isinstance(pair, list) and len(pair) == 2 and _is_float(pair[1]))


def fetch(url: str, reading: Reading) -> Dataset:
    if reading["service_label"]:
        raise CdsmaError(f"{option_name('service_label')} gives many services' demand. Use {option_name('each')}.")
    rows = table({"id": router, "demand": value} for (_, router), value in _values(url, reading).items())
    return Dataset(
        f"prometheus:{without_parameters(url)}", rows, unit="series", meanings={"demand": str(reading["query"])}
    )


def fetch_services(url: str, reading: Reading) -> pd.DataFrame:
    if not reading["service_label"]:
        remedy = Remedy("service_label")
        problem = f"Prometheus needs {remedy}, to tell which service a series is about."
        raise CdsmaError(problem, code="service_label_missing", remedies=[remedy])
    values = _values(url, reading).items()
    rows = table({"service": service, "router": router, "demand": value} for (service, router), value in values)
    rows.attrs |= {"origin": f"prometheus:{without_parameters(url)}", "unit": "series"}
    return rows


def _values(url: str, reading: Reading) -> dict[tuple[str, str], float]:
    """Add the series up by service, which is blank where no label names one, and by router."""
    endpoint, of_service = Endpoint("Prometheus", url, LOGIN), reading["service_label"]
    origin = f"prometheus:{endpoint.url}"
    if not reading["query"]:
        example = option_name("query", EXAMPLE)
        raise CdsmaError(
            f"{origin} needs a query, such as {example}.", code="query_missing", remedies=[Remedy("query")]
        )
    with endpoint.asking():
        series = _series(endpoint, reading["query"])
        if of_service and any(of_service not in found["metric"] for found in series):
            raise CdsmaError(f'{origin}: not every series has the label "{of_service}". Keep it in the query\'s `by`.')
        services = [found["metric"].pop(of_service, "") for found in series]
        label, values = _label(series, reading["label"], origin), defaultdict(list)
        for service, found in zip(services, series, strict=True):
            if "value" not in found:
                raise CdsmaError(f"{origin}: the query gives histograms. Take histogram_count() of them.")
            require(found["value"], SAMPLE)
            values[service, _router(found["metric"][label], label)].append(float(found["value"][1]))
    known = {key: [value for value in found if not math.isnan(value)] for key, found in values.items()}
    if not any(known.values()):
        raise CdsmaError(f"{origin}: every value is NaN, so there is no demand.")
    if unknown := list(dict.fromkeys(router for (_, router), found in known.items() if not found)):
        note("nan_demand", f"{origin}: left out {count(len(unknown), 'router')} whose value is NaN: {some(unknown)}.")
    return {key: sum(found) for key, found in known.items() if found}


def _login(endpoint: Endpoint) -> Callable[[requests.PreparedRequest], requests.PreparedRequest] | None:
    """A header alone would lose to ~/.netrc."""

    def with_token(request: requests.PreparedRequest) -> requests.PreparedRequest:
        request.headers["Authorization"] = f"Bearer {endpoint.token}"
        return request

    user, password = endpoint.setting("USERNAME"), endpoint.setting("PASSWORD") or ""
    if (user and endpoint.token) or (password and not user):
        raise CdsmaError(f"Set either {LOGIN}.")
    return HTTPBasicAuth(user.encode(), password.encode()) if user else with_token if endpoint.token else None


def _series(endpoint: Endpoint, query: str) -> list[dict[str, Any]]:
    where, address = f"Prometheus at {endpoint.url}", endpoint.url.rstrip("/").removesuffix(PATH) + PATH
    parameters = [*((name, value) for name, value in endpoint.parameters if name != "query"), ("query", query)]
    headers = dict.fromkeys(TENANT_HEADERS, tenant) if (tenant := endpoint.setting("TENANT")) else {}
    reply = requests.get(address, parameters, headers=headers, auth=_login(endpoint), timeout=endpoint.timeout)
    if not reply.ok and not reply.text.startswith('{"status"'):
        hints = dict.fromkeys([401, 403], f"Check {LOGIN}, and PROMETHEUS_TENANT.") | {404: "Check the address."}
        raise CdsmaError(f"{where} answered {reply.status_code}. {hints.get(reply.status_code, 'Try again later.')}")
    body = reply.json()
    require(body, {"status": str, "warnings?": list, "infos?": list})
    if body["status"] != "success":
        raise CdsmaError(f"{where} refused the query ({body.get('errorType')}): {str(body.get('error'))[:300]}")
    for warning in [*(body.get("warnings") or []), *(body.get("infos") or [])]:
        note("prometheus_warning", f"{where} warns: {str(warning)[:300]}")
    require(body, {"data": {"resultType": str}})
    if (kind := body["data"]["resultType"]) != "vector":
        raise CdsmaError(
            f"{where}: the query gives a {kind}. It must give one value for each router, as {EXAMPLE} does."
        )
    require(body["data"], {"result": [{"metric": {"*": str}}]})
    if not body["data"]["result"]:
        raise CdsmaError(f"{where} has no series for the query now, so there is no demand.")
    return list(body["data"]["result"])


def _label(series: list[dict[str, Any]], chosen: str | None, origin: str) -> str:
    """A label that is the only one need not be named."""
    shared = sorted(set.intersection(*(set(found["metric"]) for found in series)) - {"__name__"})
    if chosen in shared or (not chosen and len(shared) == 1):
        return str(chosen or shared[0])
    problem = f'not every series has the label "{chosen}"' if chosen else "it is not clear which label names the router"
    hint = (
        f"Choose one of {some(shared, 10)} with {option_name('label')}." if shared else f"Keep it, as {EXAMPLE} does."
    )
    remedies = [Remedy("label", name) for name in shared[:10]]
    raise CdsmaError(f"{origin}: {problem}. {hint}", code="router_label_unclear", remedies=remedies)


def _router(value: str, label: str) -> str:
    found = WITH_PORT.fullmatch(value) if label == "instance" else None
    return found[1] or found[2] if found else value


def _is_float(value: object) -> bool:
    return NUMBER.accepts(value) or value in ("NaN", "+Inf", "-Inf")
