// Two copies that start together may each make the node, so every statement takes all nodes of a name.
UNWIND $receivers AS name
MERGE (receiver:CdsmaReceiver {name: name})
WITH receiver, coalesce(receiver.tried_at < datetime() - duration('P1D'), true) OR receiver.dismissed_at IS NOT NULL AS is_new
FOREACH (_ IN CASE WHEN is_new THEN [1] ELSE [] END | SET receiver.tried_at = datetime() REMOVE receiver.dismissed_at)
RETURN true IN collect(is_new) AS is_changed,
       collect(CASE WHEN receiver.stopped_at IS NOT NULL THEN receiver.name END) AS stopped
