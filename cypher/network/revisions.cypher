MATCH (:Network {uid: $uid})-[:REVISED]->(revision:Revision)
RETURN properties(revision) AS revision ORDER BY revision.number DESC LIMIT $limit
