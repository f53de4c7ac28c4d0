WITH datetime() - duration({days: $days}) AS long_ago
MATCH (receiver:CdsmaReceiver) WHERE receiver.tried_at < long_ago
  AND EXISTS { (event:CdsmaEvent) WHERE event.at < long_ago AND NOT receiver.name IN event.delivered_to }
DETACH DELETE receiver
RETURN count(*) AS forgotten
