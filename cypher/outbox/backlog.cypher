RETURN COUNT { (:CdsmaEvent) } AS waiting,
  reduce(total = 0, dropped IN COLLECT { MATCH (outbox:CdsmaOutbox) RETURN toIntegerOrNull(outbox.dropped) } |
    total + coalesce(dropped, 0)) AS dropped,
  COLLECT {
    MATCH (receiver:CdsmaReceiver) WHERE receiver.dismissed_at IS NULL
    RETURN receiver {.name, .error, .stopped_at,
                     waiting: COUNT { (event:CdsmaEvent) WHERE receiver.stopped_at IS NULL AND NOT receiver.name IN event.delivered_to }}
  } AS receivers
