// An event that waited for a receiver which is now gone.
WITH COLLECT { MATCH (receiver:CdsmaReceiver) WHERE receiver.stopped_at IS NULL RETURN receiver.name } AS receivers
MATCH (event:CdsmaEvent) WHERE receivers <> [] AND all(name IN receivers WHERE name IN event.delivered_to)
DETACH DELETE event
