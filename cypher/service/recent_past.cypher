// A sync is any revision but an edit.
MATCH (:Service {network: $network, name: $name})-[:MOVED]->(move:Move {hop: $hop})
MATCH (network:Network {name: $network}) WHERE network.uid IS NOT NULL
RETURN properties(move) AS move,
       EXISTS { (network)-[:REVISED]->(later:Revision) WHERE later.number > move.revision AND later.source <> 'edit' } AS synced
