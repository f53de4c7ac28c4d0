// Writing the counter first makes the writers of different networks take turns.
MERGE (outbox:CdsmaOutbox)
SET outbox._lock = true
REMOVE outbox._lock
WITH outbox LIMIT 1
WITH outbox, COUNT { (:CdsmaEvent) } - $most AS excess
MATCH (event:CdsmaEvent)
WITH outbox, excess, event ORDER BY event.at, event.number
WITH outbox, excess, collect(event) AS events
WHERE excess > 0
FOREACH (event IN events[..excess] | DETACH DELETE event)
SET outbox.dropped = coalesce(toIntegerOrNull(outbox.dropped), 0) + excess
