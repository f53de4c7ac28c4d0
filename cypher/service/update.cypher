// A null value removes its property. HOSTED_AT follows the hosts.
UNWIND $rows AS row
MATCH (service) WHERE elementId(service) = row[0]
SET service += row[1]
WITH service WHERE [(service)-[:HOSTED_AT]->(router) | router.id] <> service.hosts
CALL (service) {
  MATCH (service)-[hosted:HOSTED_AT]->(router) WHERE NOT router.id IN service.hosts
  DELETE hosted
}
CALL (service) {
  UNWIND service.hosts AS host
  MATCH (router:Router {network: $network, id: host})
  MERGE (service)-[:HOSTED_AT]->(router)
}
