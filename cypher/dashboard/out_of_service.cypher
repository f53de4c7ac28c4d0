// Out of service
MATCH (network:Network) WHERE network.schema_version IS NOT NULL
CALL (network) {
  MATCH (router:Router {network: network.name}) WHERE router.id IS NOT NULL AND router.drained = true
  RETURN router.id AS what, [router.id] AS routers, 'drained' AS state LIMIT 25
  UNION ALL
  MATCH (source:Router {network: network.name})-[link:LINK]->(target) WHERE source.id IS NOT NULL AND link.down = true
  RETURN toStringOrNull(source.id) + ' - ' + toStringOrNull(target.id) AS what, [source.id, target.id] AS routers, 'down' AS state LIMIT 25
}
RETURN network.name AS network, what, state, routers
ORDER BY network, state, what
