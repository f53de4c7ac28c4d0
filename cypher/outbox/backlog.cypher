RETURN COUNT { (:CdsmaEvent) } AS waiting,
  reduce(total = 0, dropped IN COLLECT { MATCH (outbox:CdsmaOutbox) RETURN toIntegerOrNull(outbox.dropped) } |
    total + coalesce(dropped, 0)) AS dropped,
  COLLECT {
    MATCH (receiver:CdsmaReceiver)
    RETURN {name: receiver.name, error: receiver.error,
            waiting: COUNT { (event:CdsmaEvent) WHERE NOT receiver.name IN event.delivered_to }}
  } AS receivers
