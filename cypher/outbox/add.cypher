// The count is the network's, whose lock makes it an order. A source can fail before its network exists.
OPTIONAL MATCH (network:Network {name: $network}) WHERE network.uid IS NOT NULL
WITH network, coalesce(toIntegerOrNull(network.events), 0) AS before
SET network.events = before + size($rows)
FOREACH (position IN range(0, size($rows) - 1) |
  CREATE (event:CdsmaEvent)
  SET event = $rows[position], event.number = CASE WHEN network IS NULL THEN 0 ELSE before + position + 1 END,
      event.at = datetime.realtime(), event.delivered_to = [])
RETURN COUNT { (:CdsmaEvent) } AS waiting, COUNT { (:Service) } AS services
