// A list for each key, as for routers.
MATCH (source:Router {network: $network}) WHERE source.id IS NOT NULL
WITH source, source.id AS source_id
MATCH (source)-[link:LINK]->(target:Router {network: $network}) WHERE target.id IS NOT NULL
WITH collect(link) AS links, collect(source_id) AS sources, collect(target.id) AS targets
RETURN [sources, targets] + [key IN $keys | [link IN links | link[key]]] AS columns,
       CASE WHEN $elements THEN [link IN links | elementId(link)] END AS elements
