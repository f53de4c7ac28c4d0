// The count is the network's, whose lock makes it an order. A source can fail before its network exists.
OPTIONAL MATCH (network:Network {name: $event.network}) WHERE network.uid IS NOT NULL
SET network.events = coalesce(toIntegerOrNull(network.events), 0) + 1
CREATE (event:CdsmaEvent)
SET event = $event, event.number = coalesce(network.events, 0), event.at = datetime.realtime(), event.delivered_to = []
WITH event
RETURN COUNT { (:CdsmaEvent) } AS waiting
