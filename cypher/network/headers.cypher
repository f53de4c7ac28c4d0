// Our Network nodes. Others may have the label, but not both of these properties.
MATCH (network:Network) WHERE network.schema_version IS NOT NULL AND network.uid IS NOT NULL
RETURN network.name AS name, network.uid AS uid, coalesce(network.revision, 0) AS revision,
       network.schema_version AS schema_version, coalesce(network.default_metric, 'hops') AS default_metric
ORDER BY name
