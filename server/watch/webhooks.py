"""Delivers the stored events to their receivers, as the Standard Webhooks specification has it.

Each receiver has a thread of its own, so that a dead one holds up nothing else.
"""

import hashlib
import os
import random
import re
import time
import uuid
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from urllib.parse import urlsplit

import requests
from standardwebhooks.webhooks import EmptyWebhookSecretError, Webhook

from cdsma.model.errors import CdsmaError
from cdsma.model.messages import Message
from cdsma.output.notes import log, note_all
from cdsma.server.background import in_background
from cdsma.store.outbox import Event, Outbox

SECRET_VARIABLE = "CDSMA_WEBHOOK_SECRET"
# The specification asks for 15 to 30 seconds, and for a secret of 24 to 64 bytes.
TIMEOUT_SECONDS = 20.0
SECRET_BYTES = range(24, 65)
HOW_TO_MAKE_ONE = "`echo whsec_$(openssl rand -base64 32)` makes one."
HOW_TO_RESUME = "To resume it, delete its CdsmaReceiver node."
POLL_SECONDS = 0.5
# In seconds. The wait after a failed delivery doubles, from the first to the longest.
FIRST_WAIT = 1.0
LONGEST_WAIT = 60.0
# A receiver's own Retry-After is followed up to this.
LONGEST_ASKED_WAIT = 3600.0
# What has been delivered is stored after this long, so a copy that is killed sends little twice.
SENDING_SECONDS = 2.0
# It outlasts that and an attempt. After a copy is killed, the others wait for it to run out.
LEASE_SECONDS = TIMEOUT_SECONDS + 5


@dataclass(frozen=True)
class DeliveryFailure:
    """`reason` holds no part of the URL. `retry_after` is how many seconds the receiver asked for.

    A receiver that `is_gone` wants no more events at all.
    """

    reason: str
    retry_after: float = 0.0
    is_gone: bool = False


@dataclass(frozen=True)
class Receiver:
    """A URL may hold a password or a token. So logs, metrics and the database only ever see its `name`.

    Each event is signed by all of its `signers`, so that a secret can be replaced with no event refused.
    """

    name: str
    url: str = field(repr=False)
    signers: Sequence[Webhook] = field(repr=False)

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
        return cls(f"{host}#{digest[:8]}", parts.geturl(), _signers(secret_variable))

    def send(self, event: Event) -> DeliveryFailure | None:
        # The library's time-out is for each read, so a receiver that trickles its reply would outlast it.
        try:
            return in_background(lambda: self._post(event)).result(TIMEOUT_SECONDS)
        except (TimeoutError, requests.Timeout):
            return DeliveryFailure(f"It did not answer within {TIMEOUT_SECONDS:g} seconds.")
        except requests.exceptions.SSLError:
            return DeliveryFailure("Its TLS certificate or handshake was refused.")
        except (OSError, ValueError) as error:
            return DeliveryFailure(f"It cannot be reached ({type(error).__name__}).")

    def _post(self, event: Event) -> DeliveryFailure | None:
        now, body = datetime.now(UTC), event.body
        headers = {
            "content-type": "application/json",
            "user-agent": "cdsma",
            "webhook-id": event.id,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": " ".join(signer.sign(event.id, now, body) for signer in self.signers),
        }
        with requests.post(
            self.url, body.encode(), headers=headers, timeout=TIMEOUT_SECONDS, allow_redirects=False, stream=True
        ) as reply:
            status, wait = reply.status_code, reply.headers.get("retry-after", "")
        if 200 <= status < 300:
            return None
        if status == HTTPStatus.GONE:
            return DeliveryFailure("It answered 410 Gone, so it is sent nothing more.", is_gone=True)
        reason = f"It answered {status}{', and redirects are not followed' if 300 <= status < 400 else ''}."
        return DeliveryFailure(reason, _seconds_to_wait(wait.strip()))


def _seconds_to_wait(retry_after: str) -> float:
    """RFC 9110 allows a number of seconds, or a date."""
    if retry_after.isdecimal():
        return float(retry_after)
    try:
        date = parsedate_to_datetime(retry_after)
    except ValueError:
        return 0.0
    return (date.replace(tzinfo=date.tzinfo or UTC) - datetime.now(UTC)).total_seconds()


def _signers(variable: str) -> list[Webhook]:
    """The variable holds one secret, or several with spaces or commas between them."""
    secrets = re.findall(r"[^\s,]+", os.environ.get(variable, ""))
    try:
        signers = [Webhook(secret) for secret in secrets or [""]]
    except EmptyWebhookSecretError:
        raise CdsmaError(f"Webhooks are signed. Set {variable} to a secret first: {HOW_TO_MAKE_ONE}") from None
    except ValueError:
        raise CdsmaError(f"{variable} must be in base64, with or without whsec_ before it. {HOW_TO_MAKE_ONE}") from None
    for secret in secrets:
        if (size := len(secret.removeprefix("whsec_").rstrip("=")) * 3 // 4) not in SECRET_BYTES:
            text = f"A secret in {variable} has {size} bytes, and should have 24 to 64. {HOW_TO_MAKE_ONE}"
            note_all([Message("webhook_secret_size", text, level="warning")])
    return signers


def dismiss_other_receivers(outbox: Outbox, receivers: Sequence[Receiver]) -> None:
    """It waits for the database, if need be."""
    while True:
        with suppress(CdsmaError):
            return outbox.dismiss_all_but([receiver.name for receiver in receivers])
        time.sleep(FIRST_WAIT)


class Delivery:
    """Each service backs off by itself, so that an event which is refused holds back only those behind it."""

    def __init__(self, outbox: Outbox, receiver: Receiver, all_receivers: Sequence[Receiver]) -> None:
        self._outbox, self._receiver = outbox, receiver
        self._all_names = [found.name for found in all_receivers]
        self._holder = uuid.uuid4().hex
        self._resting: dict[str, tuple[float, float]] = {}  # A stream's last wait, and when that ends.
        self._problem: str | None = None

    def run(self) -> None:
        while True:
            try:
                if self.deliver_next():
                    continue
            except Exception as error:  # It outlives any failure, as the watch loop does.
                self._report(str(error) if isinstance(error, CdsmaError) else type(error).__name__)
            time.sleep(POLL_SECONDS)

    def deliver_next(self) -> bool:
        """Send the next events, up to the first that fails. Say whether any was delivered."""
        name, now = self._receiver.name, time.monotonic()
        # All at once, or the quickest would take events away from the others.
        if name in self._outbox.register(self._all_names):
            self._report(f"It has answered 410 Gone, so it is sent nothing more. {HOW_TO_RESUME}", is_waiting=False)
            return False
        resting = [stream for stream, (_, end) in self._resting.items() if end > now]
        if not (events := self._outbox.take(name, resting, self._holder, LEASE_SECONDS)):
            return False
        delivered, failure = [], None
        for event in events:
            if failure := self._receiver.send(event):
                self._rest(event.stream, failure)
                break
            delivered.append(event.id)
            self._resting.pop(event.stream, None)
            if time.monotonic() > now + SENDING_SECONDS:
                break
        self._outbox.settle(name, delivered, self._holder, failure.reason if failure else None)
        if failure and failure.is_gone:
            self._outbox.stop(name)
        else:
            self._report(failure.reason if failure else None)
        return bool(delivered)

    def _rest(self, stream: str, failure: DeliveryFailure) -> None:
        wait = min(2 * self._resting[stream][0], LONGEST_WAIT) if stream in self._resting else FIRST_WAIT
        seconds = max(wait * random.uniform(0.75, 1), min(failure.retry_after, LONGEST_ASKED_WAIT))
        self._resting[stream] = wait, time.monotonic() + seconds

    def _report(self, problem: str | None, is_waiting: bool = True) -> None:
        if problem and problem != self._problem:
            log.warning("The webhook %s: %s%s", self._receiver.name, problem, " Its events wait." * is_waiting)
        elif self._problem and not problem:
            log.info("The webhook %s is fine again.", self._receiver.name)
        self._problem = problem
