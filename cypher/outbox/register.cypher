// Two copies that start together may each make the node, so every statement takes all nodes of a name.
UNWIND $receivers AS name
MERGE (receiver:CdsmaReceiver {name: name})
SET receiver.tried_at = datetime()
