// Each history begins with the figure that the service has, if it has one.
UNWIND $rows AS row
CREATE (service:Service) SET service = row
SET service.cost_history_at = CASE WHEN row.cost_history IS NOT NULL THEN [datetime()] END,
    service.value_history_at = CASE WHEN row.value_history IS NOT NULL THEN [datetime()] END
WITH service, row
CALL (service, row) {
  UNWIND row.hosts AS host
  MATCH (router:Router {network: $network, id: host})
  CREATE (service)-[:HOSTED_AT]->(router)
}
