// A list for each key, as in network/routers.cypher.
MATCH (departed:DepartedRouter|DepartedLink {cdsma_departed_from: $network})
WHERE $label IN labels(departed) AND departed.id IS NOT NULL AND departed.cdsma_departed_at > datetime() - duration({days: $days})
WITH departed ORDER BY departed.cdsma_departed_at DESC
WITH collect(departed) AS nodes
RETURN [key IN $keys | [node IN nodes | node[key]]] AS columns, [node IN nodes | elementId(node)] AS elements
