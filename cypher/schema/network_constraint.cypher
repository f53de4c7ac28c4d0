// With the version in it, the constraint leaves other people's Network nodes alone.
CREATE CONSTRAINT cdsma_network IF NOT EXISTS FOR (network:Network) REQUIRE (network.name, network.schema_version) IS UNIQUE
