// Returns no row while another holds the lease. network/lock.cypher explains the first write.
MERGE (receiver:CdsmaReceiver {name: $receiver})
SET receiver._lock = true
REMOVE receiver._lock
WITH collect(receiver) AS nodes
WHERE none(node IN nodes WHERE coalesce(node.holder <> $holder AND node.held_until > datetime.realtime(), false))
UNWIND nodes AS node
SET node.holder = $holder, node.held_until = datetime.realtime() + duration({seconds: $seconds}), node.tried_at = datetime()
RETURN node.name AS name
