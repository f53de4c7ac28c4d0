// $ids has the new id for each old one.
MATCH (service:Service {network: $network}) WHERE coalesce(service.demand_property, service.cost_history_at) IS NOT NULL
SET service.host = coalesce($ids[toStringOrNull(service.host)], service.host)
WITH service
CALL (service) {
  UNWIND ['hosts', 'path', 'lost', 'goal_pin', 'goal_exclude', 'origin_hosts', 'recommended', 'running', 'demand_routers'] AS key
  WITH * WHERE service[key] IS :: LIST<STRING NOT NULL> NOT NULL
  SET service[key] = [id IN service[key] | coalesce($ids[id], id)]
}
CALL (service) {
  MATCH (service)-[:MOVED]->(move:Move)
  SET move.source = coalesce($ids[toStringOrNull(move.source)], move.source),
      move.target = coalesce($ids[toStringOrNull(move.target)], move.target)
}
