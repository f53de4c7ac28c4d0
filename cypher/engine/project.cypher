// An arc from each router to those that can send to it, so that Dijkstra from a host measures the way towards it.
// Costs are whole units of 1/$scale. For hops, $metric and $metric_back are null.
// GDS plans this statement anew at each call. The rules are in a CASE because a WHERE takes far longer to plan.
MATCH (router:Router {network: $network}) WHERE router.id IS NOT NULL
OPTIONAL MATCH (router)-[link:LINK]-(sender)
WITH router, sender, CASE
  WHEN NOT sender:Router OR sender.id IS NULL OR coalesce(sender.network <> $network, true) THEN null
  WHEN sender = router OR link.down OR router.drained THEN null
  WHEN link.oneway AND endNode(link) = sender THEN null
  WHEN $what_if AND (router.id IN $without OR sender.id IN $without OR [sender.id, router.id] IN $without_links) THEN null
  WHEN $metric IS NULL THEN 1.0
  WHEN startNode(link) = sender THEN floor(link[$metric] * $scale + 0.5)
  ELSE floor(coalesce(link[$metric_back], link[$metric]) * $scale + 0.5)
END AS units
RETURN gds.graph.project($graph, router, CASE WHEN units IS NOT NULL THEN sender END,
  {relationshipProperties: {cost: CASE WHEN units >= 1 THEN units ELSE 1.0 END}}, {readConcurrency: 1})
