MATCH (service:Service {network: $network, name: $name})
FOREACH (row IN $moves | CREATE (service)-[:MOVED]->(move:Move) SET move = row, move.at = datetime())
SET service.moved_at = datetime()
RETURN service.moved_at AS at
