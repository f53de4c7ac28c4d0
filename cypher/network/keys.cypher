// The names of all properties in use. links.cypher explains the CASE.
RETURN COLLECT {
  MATCH (router:Router {network: $network}) WHERE router.id IS NOT NULL
  UNWIND keys(router) AS key RETURN DISTINCT key ORDER BY key
} AS routers, COLLECT {
  MATCH (source:Router {network: $network})-[link:LINK]->(target)
  WHERE source.id IS NOT NULL AND CASE WHEN target:Router THEN target.network END = $network
  UNWIND keys(link) AS key RETURN DISTINCT key ORDER BY key
} AS links
