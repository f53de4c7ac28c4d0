// How many routers each of $nodes reaches, their total distance, and the farthest of them.
UNWIND $nodes AS node
CALL (node) {
  CALL gds.allShortestPaths.dijkstra.stream($graph, {sourceNode: node}) YIELD targetNode, totalCost
  RETURN count(*) - 1 AS reached, sum(totalCost) AS total, max(totalCost) AS most, last(collect(targetNode)) AS farthest
}
RETURN node, reached, total, most, farthest
