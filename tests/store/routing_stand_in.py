"""Speaks just enough Bolt to hand out a cluster's routing table. The servers that it names are real."""

import socketserver
import struct
import threading
from contextlib import contextmanager

ROUTE, GOODBYE, SUCCESS = 0x66, 0x02, b"\xb1\x70"


def packed(value):
    """PackStream, for small values only."""
    if isinstance(value, int):
        return bytes([value])
    if isinstance(value, str):
        return bytes([0xD0, len(value)]) + value.encode()
    if isinstance(value, list):
        return bytes([0x90 + len(value)]) + b"".join(map(packed, value))
    return bytes([0xA0 + len(value)]) + b"".join(packed(key) + packed(inner) for key, inner in value.items())


class Handler(socketserver.StreamRequestHandler):
    def handle(self):
        self.rfile.read(20)
        self.wfile.write(bytes([0, 0, 4, 5]))
        while (message := self.message()) and message[1] != GOODBYE:
            servers = [{"role": role, "addresses": [f"127.0.0.1:{port}"]} for role, port in self.server.ports.items()]
            table = {"rt": {"ttl": 0, "db": "neo4j", "servers": servers}}
            reply = SUCCESS + packed(table if message[1] == ROUTE else {"server": "Neo4j/5.26.0"})
            self.wfile.write(struct.pack(">H", len(reply)) + reply + b"\0\0")

    def message(self):
        chunks = b""
        while size := int.from_bytes(self.rfile.read(2)):
            chunks += self.rfile.read(size)
        return chunks


@contextmanager
def cluster(leader, reader):
    """Yield its address, and the port for each role, which a test may change."""
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        server.daemon_threads = True
        server.ports = {"WRITE": leader, "READ": reader, "ROUTE": server.server_address[1]}
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"neo4j://127.0.0.1:{server.ports['ROUTE']}", server.ports
        server.shutdown()
