// The names of all properties in use.
RETURN COLLECT {
  MATCH (router:Router {network: $network}) WHERE router.id IS NOT NULL
  UNWIND keys(router) AS key RETURN DISTINCT key ORDER BY key
} AS routers, COLLECT {
  MATCH (source:Router {network: $network})-[link:LINK]->(:Router {network: $network}) WHERE source.id IS NOT NULL
  UNWIND keys(link) AS key RETURN DISTINCT key ORDER BY key
} AS links
