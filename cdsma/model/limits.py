"""The stated limits."""

from cdsma.model.errors import TooLargeError

MAX_ROUTERS = 200_000
MAX_LINKS = 1_000_000
MAX_COST = 1e10
MAX_DEMAND = 1e30
MAX_ID_LENGTH = 1000
MAX_COLUMNS = 500
MAX_SERVICES = 100_000
MAX_FILE_BYTES = 512 * 2**20


def check_size(routers: int = 0, links: int = 0) -> None:
    if routers > MAX_ROUTERS:
        raise TooLargeError(f"There are more than {MAX_ROUTERS:,} routers, the limit for a network.")
    if links > MAX_LINKS:
        raise TooLargeError(f"There are more than {MAX_LINKS:,} links, the limit for a network.")


def check_services(services: int) -> None:
    if services > MAX_SERVICES:
        raise TooLargeError(f"There are more than {MAX_SERVICES:,} services, the limit for a network.")


def check_columns(columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise TooLargeError(f"There are more than {MAX_COLUMNS} properties, the limit.")
