// An arc from each router to those that can send to it, so that Dijkstra from a host measures the way towards it.
// Costs are whole units of 1/$scale. For hops, $metric and $metric_back are null.
MATCH (router:Router {network: $network}) WHERE router.id IS NOT NULL
WITH router, NOT coalesce(router.drained, false) AND NOT router.id IN $without AS receives
OPTIONAL MATCH (router)-[link:LINK]-(sender:Router {network: $network})
WHERE receives AND sender <> router AND sender.id IS NOT NULL AND NOT coalesce(link.down, false)
  AND (startNode(link) = sender OR NOT coalesce(link.oneway, false))
  AND (isEmpty($without) OR NOT sender.id IN $without)
  AND (isEmpty($without_links) OR NOT [sender.id, router.id] IN $without_links)
WITH router, sender, CASE
  WHEN $metric IS NULL OR link IS NULL THEN 1.0
  WHEN startNode(link) = sender THEN floor(link[$metric] * $scale + 0.5)
  ELSE floor(coalesce(link[$metric_back], link[$metric]) * $scale + 0.5)
END AS units
RETURN gds.graph.project($graph, router, sender, {relationshipProperties: {cost: CASE WHEN units < 1 THEN 1.0 ELSE units END}})
