"""Makes the tests' local server Neo4j 2026, with Cypher 25 as its default language."""

import os
from functools import partial
from pathlib import Path

from cdsma.localdb import jars, server
from tests.support import ThrowawayServer


def use(patch):
    patch.setattr(jars, "install", partial(jars.install, Path(__file__).with_name("jars.lock")))
    patch.setattr(server, "MAIN_CLASS", "org.neo4j.server.Neo4jCommunity")
    patch.setattr(ThrowawayServer, "settings", [*ThrowawayServer.settings, "db.query.default_language=CYPHER_25"])
    opens = "--add-opens=java.base/java.util.concurrent=ALL-UNNAMED"
    patch.setenv("JDK_JAVA_OPTIONS", f"{os.environ['JDK_JAVA_OPTIONS']} {opens}")
