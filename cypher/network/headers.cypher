// Our Network nodes. Others may have the label, but not both of these properties.
// One that plain Cypher has made invalid must not stop the others, so each value has a stand-in.
MATCH (network:Network)
WHERE network.schema_version IS NOT NULL AND network.uid IS NOT NULL AND network.name IS :: STRING NOT NULL
RETURN network.name AS name, network.uid AS uid,
       CASE WHEN network.revision IS :: INTEGER NOT NULL THEN network.revision ELSE COUNT { (network)-[:REVISED]->() } END AS revision,
       coalesce(toIntegerOrNull(network.schema_version), 1) AS schema_version,
       coalesce(toStringOrNull(network.default_metric), 'hops') AS default_metric,
       CASE WHEN network.routing IN ['ospf', 'isis'] THEN network.routing ELSE 'flat' END AS routing,
       coalesce(toFloatOrNull(network.rollout_time), $rollout_time) AS rollout_time
ORDER BY name
