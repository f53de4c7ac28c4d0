UNWIND $rows AS element
MATCH (service) WHERE elementId(service) = element
CALL (service) { MATCH (service)-[:MOVED]->(move:Move) DETACH DELETE move }
CALL (service) {
  WITH service WHERE service.unserved_routers IS NOT NULL
  MATCH (:Router {network: service.network})-[served:SERVED_BY {service: service.name}]->()
  DELETE served
}
DETACH DELETE service
