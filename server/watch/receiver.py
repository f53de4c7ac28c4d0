"""Where webhooks go, and one attempt to deliver one, as the Standard Webhooks specification has it."""

import hashlib
import os
from dataclasses import dataclass, field
from datetime import UTC, datetime
from urllib.parse import urlsplit

import requests
from standardwebhooks.webhooks import EmptyWebhookSecretError, Webhook

from cdsma.model.errors import CdsmaError
from cdsma.server.background import in_background
from cdsma.store.outbox import Event

SECRET_VARIABLE = "CDSMA_WEBHOOK_SECRET"
TIMEOUT_SECONDS = 10.0
HOW_TO_MAKE_ONE = "`echo whsec_$(openssl rand -base64 32)` makes one."


@dataclass(frozen=True)
class Failure:
    """`reason` holds no part of the URL. `retry_after` is how many seconds the receiver asked for."""

    reason: str
    retry_after: float = 0.0


@dataclass(frozen=True)
class Receiver:
    """A URL may hold a password or a token. So logs, metrics and the database only ever see its `name`."""

    name: str
    url: str = field(repr=False)
    signer: Webhook = field(repr=False)

    @classmethod
    def at(cls, url: str, secret_variable: str = SECRET_VARIABLE) -> "Receiver":
        try:
            parts = urlsplit(requests.Request("POST", url.strip()).prepare().url or "")
        except ValueError:
            parts = None
        if parts is None or parts.scheme not in ("http", "https"):
            raise CdsmaError("A webhook's URL must be like https://HOST/PATH, or the same with http.")
        # Without the login, so that a new password does not make a new receiver.
        host = parts.netloc.rpartition("@")[2]
        digest = hashlib.sha256(parts._replace(netloc=host).geturl().encode()).hexdigest()
        return cls(f"{host}#{digest[:8]}", parts.geturl(), _signer(secret_variable))

    def send(self, event: Event) -> Failure | None:
        # The library's time-out is for each read, so a receiver that trickles its reply would outlast it.
        try:
            return in_background(lambda: self._post(event)).result(TIMEOUT_SECONDS)
        except (TimeoutError, requests.Timeout):
            return Failure(f"It did not answer within {TIMEOUT_SECONDS:g} seconds.")
        except requests.exceptions.SSLError:
            return Failure("Its TLS certificate or handshake was refused.")
        except (OSError, ValueError) as error:
            return Failure(f"It cannot be reached ({type(error).__name__}).")

    def _post(self, event: Event) -> Failure | None:
        now, body = datetime.now(UTC), event.body
        headers = {
            "content-type": "application/json",
            "user-agent": "cdsma",
            "webhook-id": event.id,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": self.signer.sign(event.id, now, body),
        }
        with requests.post(
            self.url, body.encode(), headers=headers, timeout=TIMEOUT_SECONDS, allow_redirects=False, stream=True
        ) as reply:
            status, wait = reply.status_code, reply.headers.get("retry-after", "")
        if 200 <= status < 300:
            return None
        reason = f"It answered {status}{', and redirects are not followed' if 300 <= status < 400 else ''}."
        return Failure(reason, float(wait) if wait.isdecimal() else 0.0)


def _signer(variable: str) -> Webhook:
    try:
        return Webhook(os.environ.get(variable, "").strip())
    except EmptyWebhookSecretError:
        raise CdsmaError(f"Webhooks are signed. Set {variable} to a secret first: {HOW_TO_MAKE_ONE}") from None
    except ValueError:
        raise CdsmaError(f"{variable} must be in base64, with or without whsec_ before it. {HOW_TO_MAKE_ONE}") from None
