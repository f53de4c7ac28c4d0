"""What sources over HTTP have in common. Each has the variables NAME_TOKEN and NAME_TIMEOUT."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import parse_qsl, urlsplit

import requests

from cdsma.loader.text.shapes import ShapeError
from cdsma.model.errors import CdsmaError
from cdsma.model.names import without_parameters


class Endpoint:
    def __init__(self, product: str, url: str, login: str) -> None:
        """`login` names the variables that hold it."""
        self.product, self._prefix = product, product.upper()
        try:
            address = urlsplit(url)
        except ValueError:
            address = urlsplit("")
        # The address is stored with each revision, so it may hold no secret.
        if address.scheme not in ("http", "https") or not address.hostname or "@" in address.netloc:
            name = product.lower()
            raise CdsmaError(f"Name {product} as {name}:https://{name}.example.net, with its login in {login}.")
        self.url, self.parameters = without_parameters(url), parse_qsl(address.query, keep_blank_values=True)
        self.token = self.setting("TOKEN")
        seconds = self.setting("TIMEOUT") or "30"
        if not seconds.replace(".", "", 1).isdecimal() or not float(seconds):
            raise CdsmaError(f'{self._prefix}_TIMEOUT is "{seconds}". It must be a number of seconds above 0.')
        self.timeout = float(seconds)

    def setting(self, name: str) -> str | None:
        """It goes into a header, and an error about that would show it."""
        value = os.environ.get(f"{self._prefix}_{name}", "").strip()
        if not value.isprintable() or (name in ("TOKEN", "TENANT") and not value.isascii()):
            raise CdsmaError(f"{self._prefix}_{name} has a character that cannot be sent.")
        return value or None

    @contextmanager
    def asking(self) -> Iterator[None]:
        """Put into words what can go wrong on the way, or with the shape of the answer."""
        where = f"{self.product} at {self.url}"
        try:
            yield
        except requests.Timeout:
            raise CdsmaError(
                f"{where} did not answer within {self.timeout:g} s. {self._prefix}_TIMEOUT sets that."
            ) from None
        except requests.exceptions.SSLError:
            raise CdsmaError(
                f"Cannot trust {where}. If you issued its certificate, name your CA in REQUESTS_CA_BUNDLE."
            ) from None
        except (requests.JSONDecodeError, ShapeError):
            raise self.strange() from None
        except requests.RequestException:
            raise CdsmaError(f"Cannot reach {where}. Check the address, and that it is running.") from None

    def strange(self) -> CdsmaError:
        return CdsmaError(f"{self.url} does not answer as {self.product}'s API does.")
