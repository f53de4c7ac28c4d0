import pytest

from cdsma.server.inventory import ServerInventory
from cdsma.store.address import Address
from cdsma.store.database import Database
from tests.support import line


@pytest.fixture
def live(cypher):
    with ServerInventory(Database(Address.chosen())) as inventory:
        inventory.load(line(10), "net")
        yield inventory
