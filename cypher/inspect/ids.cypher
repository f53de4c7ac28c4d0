// GDS names routers by their internal ids.
MATCH (router:Router {network: $network}) WHERE router.id IS NOT NULL
RETURN collect(id(router)) AS nodes, collect(router.id) AS ids
