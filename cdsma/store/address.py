"""Which Neo4j to talk to, and with which login."""

import os
from dataclasses import dataclass, field, replace
from urllib.parse import urlsplit

from cdsma.localdb.server import USERNAME, LocalServer
from cdsma.model.errors import CdsmaError, UnavailableError


@dataclass(frozen=True)
class Address:
    """`remedy` and `login_remedy` tell the user what to check when it cannot be reached, or logged in to."""

    uri: str
    username: str
    password: str | None = field(repr=False)
    database: str | None
    remedy: str
    login_remedy: str

    @classmethod
    def chosen(cls) -> "Address":
        """The environment's server, or else the local one, which is started if need be."""
        if uri := os.environ.get("NEO4J_URI", "").strip():
            return cls.at(uri)
        local = LocalServer()
        local.start()
        login_remedy = f"If its password was changed, write the new one to {local.password_file}."
        return cls(local.ports.uri, USERNAME, local.password, "neo4j", "`cdsma db start` starts it.", login_remedy)

    @classmethod
    def at(cls, uri: str, prefix: str = "NEO4J") -> "Address":
        """Take the login from the environment variables with this prefix."""
        login = f"{prefix}_USERNAME and {prefix}_PASSWORD"
        if "@" in uri:
            raise CdsmaError(f"A Neo4j address cannot hold a login. Put that in {login}.")
        username, password, database = (
            os.environ.get(f"{prefix}_{key}") for key in ("USERNAME", "PASSWORD", "DATABASE")
        )
        remedy = "Check the address, and that the server is running."
        return cls(uri, username or USERNAME, password or None, database or None, remedy, f"Check {login}.")

    @property
    def is_routed(self) -> bool:
        return self.uri.lower().startswith("neo4j")

    def of_member(self, host: str, port: int) -> "Address":
        """Address one server of a cluster directly, with the same login and TLS."""
        scheme = urlsplit(self.uri).scheme.replace("neo4j", "bolt")
        return replace(self, uri=f"{scheme}://{f'[{host}]' if ':' in host else host}:{port}")

    def check(self) -> None:
        try:
            parts = urlsplit(self.uri)
            (parts.hostname or "").encode("idna"), parts.port
        except ValueError:
            raise self.as_invalid() from None
        if parts.scheme in ("http", "https"):
            raise UnavailableError(
                f'"{self.uri}" is a web address, such as Neo4j Browser has. cdsma speaks Bolt: '
                f"try neo4j{'+s' if parts.scheme == 'https' else ''}://{parts.hostname}:7687."
            )

    def as_invalid(self) -> UnavailableError:
        return UnavailableError(f'"{self.uri}" is no Neo4j address. One looks like neo4j://host:7687.')
