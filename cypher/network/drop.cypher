MATCH (network:Network {uid: $uid})
CALL (network) { MATCH (network)-[:REVISED]->(revision:Revision) DETACH DELETE revision }
CALL () {
  MATCH (service:Service {network: $network}) WHERE coalesce(service.demand_property, service.cost_history_at) IS NOT NULL
  CALL (service) { MATCH (service)-[:MOVED]->(move:Move) DETACH DELETE move }
  DETACH DELETE service
}
CALL () { MATCH (router:Router {network: $network}) DETACH DELETE router }
DETACH DELETE network
