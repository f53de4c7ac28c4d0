// The routers that are at most $radius hops from the host.
MATCH (host:Router {network: $network, id: $host})
CALL gds.allShortestPaths.dijkstra.stream($graph, {sourceNode: host}) YIELD targetNode, totalCost
WHERE 0 < totalCost <= $radius
RETURN collect(gds.util.asNode(targetNode).id) AS ids
