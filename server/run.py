"""Runs the service: the HTTP server, with the watch loop and the webhooks beside it."""

import ipaddress
import signal
import socket
import sys
import threading
from collections.abc import Sequence

import uvicorn

from cdsma.model.errors import CdsmaError, UnavailableError
from cdsma.model.search_settings import EngineName
from cdsma.output.notes import log, note
from cdsma.server.app import create_app
from cdsma.server.background import in_background
from cdsma.server.inventory import ServerInventory
from cdsma.server.watch.loop import Watcher, WatchSettings
from cdsma.server.watch.webhooks import Delivery, Receiver, dismiss_other_receivers
from cdsma.store.address import Address
from cdsma.store.database import Database

FIRST_CHECK_SECONDS = 10


def run(
    host: str,
    port: int,
    token: str | None,
    settings: WatchSettings | None,
    engine: EngineName | None,
    receivers: Sequence[Receiver],
) -> None:
    listener = _listen(host, port, token)
    # uvicorn raises the signal again once it has stopped. As an exit, that lets the projections be dropped.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with listener, ServerInventory(Database(Address.chosen()), engine) as inventory:
        try:
            in_background(inventory.check).result(timeout=FIRST_CHECK_SECONDS)
        except (UnavailableError, TimeoutError) as error:
            note(
                "database_unavailable", f"{str(error) or 'Neo4j does not answer.'} Until then, the service answers 503."
            )
        watcher = Watcher(inventory, settings) if settings else None
        if watcher:
            threading.Thread(target=watcher.run, name="watch", daemon=True).start()
        if watcher or receivers:  # A copy that only answers requests says nothing about receivers.
            threading.Thread(target=dismiss_other_receivers, args=(inventory.outbox, receivers), daemon=True).start()
        for receiver in {receiver.name: receiver for receiver in receivers}.values():
            threading.Thread(target=Delivery(inventory.outbox, receiver, receivers).run, daemon=True).start()
        shown = f"[{host}]" if ":" in host else host
        log.info("The dashboard is at http://%s:%d/. Ctrl-C stops it.", shown, listener.getsockname()[1])
        app = create_app(inventory, host, token, watcher)
        config = uvicorn.Config(app, log_level="warning", server_header=False, timeout_graceful_shutdown=5)
        uvicorn.Server(config).run([listener])


def _listen(host: str, port: int, token: str | None) -> socket.socket:
    try:
        family, _, _, _, address = socket.getaddrinfo(
            host or None, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE
        )[0]
        if not token and not ipaddress.ip_address(address[0]).is_loopback:
            raise CdsmaError(
                f"Other machines could reach {host}. Set CDSMA_TOKEN to a secret first, or stay on 127.0.0.1."
            )
        listener = socket.create_server(address, family=family)
    except (OSError, UnicodeError) as error:
        raise CdsmaError(f"Cannot listen on {host}, port {port}: {error}. Choose another --host or --port.") from None
    # Accepted sockets inherit this. Without it, each small reply waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
