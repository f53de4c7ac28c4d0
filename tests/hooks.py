"""A receiver of webhooks on loopback, which checks each one with the specification's own library."""

import base64
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from standardwebhooks.webhooks import Webhook

SECRET = "whsec_" + base64.b64encode(b"a secret of thirty-two bytes ...").decode()


class Hooks(ThreadingHTTPServer):
    """`answer` takes an event, and returns a status, or None to hang up. `attempts` has each id, event and status."""

    def __init__(self, answer=lambda _: 204, headers=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.answer, self.reply_headers, self.attempts, self.refused = answer, headers or {}, [], []
        self.url = f"http://127.0.0.1:{self.server_port}/hook?token=in-the-url"
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def __exit__(self, *_):
        self.shutdown(), self.server_close()

    def handle_error(self, *_):
        """A sender that is killed leaves a broken pipe."""

    def events(self, type=None):
        """Those that were accepted, each once."""
        accepted = {id: event for id, event, status in list(self.attempts) if status == 204}
        assert not self.refused
        return [event for event in accepted.values() if type in (None, event["type"])]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(length := int(self.headers["content-length"]))
        if len(body) < length:
            return
        try:
            event = Webhook(SECRET).verify(body, dict(self.headers))
        except Exception as error:
            self.server.refused.append(error)
            return
        status = self.server.answer(event)
        self.server.attempts.append((self.headers["webhook-id"], event, status))
        if status:
            self.send_response(status)
            for name, value in self.server.reply_headers.items():
                self.send_header(name, value)
            self.end_headers()

    def log_message(self, *_):
        pass


@contextmanager
def answering(answer):
    """`answer` takes the request, and returns a status and a body."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, body = answer(self)
            self.send_response(status)
            self.send_header("content-type", "text/plain; version=0.0.4")
            self.end_headers()
            self.wfile.write(body.encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield f"127.0.0.1:{server.server_port}"
        server.shutdown()
