MATCH (network:Network {uid: $uid})
SET network.revision = $number
CREATE (network)-[:REVISED]->(revision:Revision {number: $number, source: $source, at: datetime()})
SET revision += $counts
