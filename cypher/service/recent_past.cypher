// A sync is any revision but an edit.
MATCH (service:Service {network: $network, name: $name})-[:MOVED]->(move:Move {hop: $hop})
MATCH (network:Network {name: $network}) WHERE network.uid IS NOT NULL
WITH service, move, COLLECT { MATCH (network)-[:REVISED]->(later:Revision) WHERE later.number > move.revision RETURN later } AS since
RETURN properties(move) AS move, any(later IN since WHERE later.source <> 'edit') AS synced,
       any(later IN since WHERE later.links_added > 0 OR later.links_removed > 0 OR later.links_changed > 0) AS new_links,
       COLLECT {
         MATCH (service)-[:MOVED]->(earlier:Move)
         WHERE earlier.hop > $hop - $most AND earlier.source IS :: STRING NOT NULL AND earlier.at IS :: ZONED DATETIME NOT NULL
         RETURN [earlier.source, earlier.at] ORDER BY earlier.hop
       } AS left
