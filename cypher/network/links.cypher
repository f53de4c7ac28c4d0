// A list for each key, as for routers.
MATCH (source:Router {network: $network}) WHERE source.id IS NOT NULL
WITH source, source.id AS source_id
// The CASE hides the far end's label from the planner. While the database is small, it would otherwise choose to
// try every pair of routers, and keep that plan for some time after a large load.
MATCH (source)-[link:LINK]->(target) WHERE CASE WHEN target:Router THEN target.network END = $network AND target.id IS NOT NULL
WITH collect(link) AS links, collect(source_id) AS sources, collect(target.id) AS targets
RETURN [sources, targets] + [key IN $keys | [link IN links | link[key]]] AS columns,
       CASE WHEN $elements THEN [link IN links | elementId(link)] END AS elements
