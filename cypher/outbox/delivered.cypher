// The event goes once every receiver has it. network/lock.cypher explains the first write.
MATCH (event:CdsmaEvent) WHERE event.id IN $ids
WITH event ORDER BY event.id
SET event._lock = true
REMOVE event._lock
WITH event
SET event.delivered_to = event.delivered_to + $receiver
WITH event
WHERE NOT EXISTS { (receiver:CdsmaReceiver) WHERE receiver.stopped_at IS NULL AND NOT receiver.name IN event.delivered_to }
DETACH DELETE event
