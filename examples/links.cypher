// Its links. Each cable is returned once, with the cost of the interface at either end.
MATCH (a:Device)-[:HAS_INTERFACE]->(near:Interface)-[:CONNECTED_TO]-(far:Interface)<-[:HAS_INTERFACE]-(b:Device)
WHERE a.name < b.name
RETURN DISTINCT a.name + ':' + near.name AS id, a.name AS source, b.name AS target,
       near.cost AS metric, far.cost AS metric_back
