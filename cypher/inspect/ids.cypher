// GDS names routers by numbers of its own. Any algorithm that streams every node lists them.
CALL gds.degree.stream($graph) YIELD nodeId
RETURN collect(nodeId) AS nodes, collect(coalesce(gds.util.asNode(nodeId).id, '')) AS ids
