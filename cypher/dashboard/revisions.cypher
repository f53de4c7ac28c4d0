// Latest revisions
MATCH (network:Network) WHERE network.schema_version IS NOT NULL
CALL (network) { MATCH (network)-[:REVISED]->(revision:Revision) RETURN revision ORDER BY revision.number DESC LIMIT 8 }
RETURN network.name AS network, revision.number AS revision, revision.at AS at, revision.source AS source,
       revision.routers AS routers, revision.links AS links
ORDER BY network, revision DESC
