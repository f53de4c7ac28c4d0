MATCH (event:CdsmaEvent) WHERE NOT $receiver IN event.delivered_to AND NOT event.stream IN $resting
WITH event ORDER BY event.number, event.at LIMIT $most
RETURN elementId(event) AS element, properties(event) AS event
