MATCH (service:Service {network: $network, name: $name})
CALL (service) { MATCH (service)-[:MOVED]->(move:Move) DETACH DELETE move }
DETACH DELETE service
