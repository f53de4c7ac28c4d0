// The distance from each member towards each of $hosts, in the whole network.
UNWIND $members AS id
MATCH (member:Router {network: $network, id: id})
WITH collect(member) AS members
UNWIND [member IN members WHERE member.id IN $hosts] AS host
CALL gds.shortestPath.dijkstra.stream($graph, {
  sourceNode: host, targetNodes: members, relationshipWeightProperty: 'cost', logProgress: false
})
YIELD targetNode, totalCost
RETURN host.id AS host, collect(gds.util.asNode(targetNode).id) AS members, collect(totalCost) AS distances
