"""NetBox: its CSV exports, its saved API replies and its live API all become a `Plant`, which is then traced."""

from cdsma.loader.netbox.live import fetch
from cdsma.loader.netbox.plant import Plant
from cdsma.loader.netbox.tracing import trace

__all__ = ["Plant", "fetch", "trace"]
