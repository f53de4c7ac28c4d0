MATCH (service:Service {network: $network, name: $name})
CREATE (service)-[:MOVED]->(move:Move)
SET move = $move, move.at = datetime(), service.moved_at = datetime()
RETURN move.at AS at
