// The properties that are a number on every link, and not the same one. Only the numbers of one link are looked into.
// A length is left out where it may have come from coordinates. links.cypher explains the CASE.
MATCH (source:Router {network: $network})-[first:LINK]->() WHERE source.id IS NOT NULL
WITH source, first LIMIT 1
UNWIND keys(first) AS key
WITH key WHERE first[key] IS :: INTEGER | FLOAT AND NOT (key = 'km' AND source.latitude IS NOT NULL)
CALL (key) {
  MATCH (router:Router {network: $network})-[link:LINK]->(target)
  WHERE router.id IS NOT NULL AND CASE WHEN target:Router THEN target.network END = $network
  WITH CASE WHEN link[key] IS :: INTEGER NOT NULL | FLOAT NOT NULL THEN link[key] END AS number
  RETURN count(number) = count(*) AND min(number) < max(number) AS varies
}
WITH key WHERE varies
RETURN key ORDER BY key
