MERGE (network:Network {name: $network, schema_version: $version})
ON CREATE SET network.uid = $uid, network.revision = 0, network.default_metric = $metric
