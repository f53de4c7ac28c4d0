UNWIND $rows AS element
MATCH (service) WHERE elementId(service) = element
CALL (service) { MATCH (service)-[:MOVED]->(move:Move) DETACH DELETE move }
DETACH DELETE service
