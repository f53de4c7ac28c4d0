// Each pair of routers with a link that is up, once, whatever its direction and cost.
// network/links.cypher explains the CASE.
MATCH (router:Router {network: $network}) WHERE router.id IS NOT NULL
OPTIONAL MATCH (router)-[link:LINK]-(peer)
WHERE CASE WHEN peer:Router THEN peer.network END = $network AND router.id < peer.id AND NOT coalesce(link.down, false)
WITH DISTINCT router, peer
RETURN gds.graph.project($graph, router, peer, {}, {undirectedRelationshipTypes: ['*']})
