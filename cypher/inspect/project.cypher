// Each pair of routers with a link that is up, once, whatever its direction and cost.
MATCH (router:Router {network: $network}) WHERE router.id IS NOT NULL
OPTIONAL MATCH (router)-[link:LINK]-(peer:Router {network: $network})
WHERE router.id < peer.id AND NOT coalesce(link.down, false)
WITH DISTINCT router, peer
RETURN gds.graph.project($graph, router, peer, {}, {undirectedRelationshipTypes: ['*']})
