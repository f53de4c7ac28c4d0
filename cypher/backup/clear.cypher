// Deletes all of a network but the nodes of its routers and of $services. network/links.cypher explains the CASE.
MATCH (network:Network {uid: $uid})
CALL (network) { MATCH (network)-[:REVISED]->(revision:Revision) DETACH DELETE revision }
CALL () {
  MATCH (service:Service {network: $network}) WHERE coalesce(service.demand_property, service.cost_history_at) IS NOT NULL
  CALL (service) { MATCH (service)-[:MOVED]->(move:Move) DETACH DELETE move }
  WITH service WHERE NOT coalesce(service.name IN $services, false)
  DETACH DELETE service
}
CALL () {
  MATCH (source:Router {network: $network})-[link:LINK]->(target)
  WHERE source.id IS NOT NULL AND CASE WHEN target:Router THEN target.network END = $network AND target.id IS NOT NULL
  DELETE link
}
CALL () { MATCH (departed:DepartedLink {cdsma_departed_from: $network}) DELETE departed }
DETACH DELETE network
