MATCH (:Service {network: $network, name: $name})-[:MOVED]->(move:Move)
RETURN properties(move) AS move ORDER BY move.hop
