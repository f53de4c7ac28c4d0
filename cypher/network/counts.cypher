// links.cypher explains the CASE.
MATCH (router:Router {network: $network}) WHERE router.id IS NOT NULL
WITH count(router) AS routers,
     sum(COUNT { (router)-[:LINK]->(target) WHERE CASE WHEN target:Router THEN target.network END = $network }) AS links
RETURN routers, links, COUNT {
  (service:Service {network: $network}) WHERE coalesce(service.demand_property, service.cost_history_at) IS NOT NULL
} AS services
