// What else tells where a service is and has been.
MATCH (service) WHERE elementId(service) = $element
RETURN COLLECT { MATCH (service)-[:HOSTED_AT]->(router:Router) RETURN router.id } AS hosts,
       COLLECT { MATCH (service)-[:MOVED]->(move:Move) RETURN properties(move) ORDER BY move.hop } AS moves
