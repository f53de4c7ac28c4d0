UNWIND $rows AS row
MATCH (service) WHERE elementId(service) = row[0]
FOREACH (found IN row[1] | CREATE (service)-[:MOVED]->(move:Move) SET move = found, move.at = datetime.transaction())
SET service.moved_at = datetime.transaction()
WITH count(*) AS moved
RETURN datetime.transaction() AS at
