// Highest demand
MATCH (network:Network) WHERE network.schema_version IS NOT NULL
CALL (network) {
  MATCH (router:Router {network: network.name}) WHERE router.id IS NOT NULL
  RETURN router, coalesce(router.demand, 1) AS demand ORDER BY demand DESC, router.id LIMIT 8
}
RETURN network.name AS network, router.id AS router, demand
ORDER BY network, demand DESC, router
