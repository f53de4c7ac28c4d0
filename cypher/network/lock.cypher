// Writing a node holds its lock until the transaction ends.
MATCH (network:Network {name: $network}) WHERE network.schema_version IS NOT NULL AND network.uid IS NOT NULL
SET network.revision = network.revision
