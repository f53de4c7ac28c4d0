CALL gds.allShortestPaths.stream($graph) YIELD distance
WHERE gds.util.isFinite(distance)
RETURN max(distance) AS hops
