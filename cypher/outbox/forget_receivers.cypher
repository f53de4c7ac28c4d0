WITH datetime() - duration({days: $days}) AS long_ago
MATCH (receiver:CdsmaReceiver)
WHERE receiver.dismissed_at < datetime() - duration({seconds: $seconds})
   OR (receiver.tried_at < long_ago AND receiver.stopped_at IS NULL
       AND EXISTS { (event:CdsmaEvent) WHERE event.at < long_ago AND NOT receiver.name IN event.delivered_to })
DETACH DELETE receiver
RETURN count(*) AS forgotten
