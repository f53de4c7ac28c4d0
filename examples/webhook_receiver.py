"""Receives cdsma's webhooks on loopback, checks their signatures, and prints each event once.

CDSMA_WEBHOOK_SECRET=whsec_... python webhook_receiver.py [PORT]
"""

import os
import sys
from http.server import BaseHTTPRequestHandler, HTTPServer

from standardwebhooks.webhooks import Webhook, WebhookVerificationError

webhook = Webhook(os.environ["CDSMA_WEBHOOK_SECRET"])
seen: set[str] = set()  # An event can arrive twice. A real receiver keeps these ids on disk.


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        try:
            event = webhook.verify(body, dict(self.headers))
        except WebhookVerificationError:
            self.send_error(401)
            return
        if self.headers["webhook-id"] not in seen:
            print(event["type"], event["data"], flush=True)  # Start and stop your instances here.
            seen.add(self.headers["webhook-id"])
        self.send_response(204)
        self.end_headers()


HTTPServer(("127.0.0.1", int(sys.argv[1]) if sys.argv[1:] else 9000), Receiver).serve_forever()
