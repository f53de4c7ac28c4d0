// Writing a node holds its lock until the transaction ends. `SET network.revision = network.revision` would not do:
// a transaction that has to wait writes back the value that it read before the wait.
MATCH (network:Network {name: $network}) WHERE network.schema_version IS NOT NULL AND network.uid IS NOT NULL
SET network._lock = true
REMOVE network._lock
