MATCH (receiver:CdsmaReceiver) WHERE NOT receiver.name IN $receivers AND receiver.dismissed_at IS NULL
SET receiver.dismissed_at = datetime()
