MATCH (network:Network {uid: $uid})
CALL (network) { MATCH (network)-[:REVISED]->(revision:Revision) DETACH DELETE revision }
CALL () { MATCH (:Service {network: $network})-[:MOVED]->(move:Move) DETACH DELETE move }
CALL () { MATCH (service:Service {network: $network}) DETACH DELETE service }
CALL () { MATCH (router:Router {network: $network}) DETACH DELETE router }
DETACH DELETE network
