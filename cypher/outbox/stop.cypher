MATCH (receiver:CdsmaReceiver {name: $receiver}) SET receiver.stopped_at = datetime()
