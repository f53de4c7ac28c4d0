// Undelivered events
// With no receiver, events wait for the first that `cdsma serve --webhook` names.
MATCH (event:CdsmaEvent)
WITH event ORDER BY event.number
WITH event.network AS network, collect(event)[..8] AS oldest, count(*) AS waiting
UNWIND oldest AS event
RETURN network, event.at AS at, event.type AS type, split(event.stream, '/')[-1] AS about, waiting,
       COLLECT {
         MATCH (receiver:CdsmaReceiver) WHERE receiver.dismissed_at IS NULL AND NOT receiver.name IN event.delivered_to
         RETURN DISTINCT receiver.name + coalesce(': ' + receiver.error, '')
       } AS waits_for
ORDER BY network, at
