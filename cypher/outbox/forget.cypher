CALL () { MATCH (event:CdsmaEvent {network: $network}) DETACH DELETE event }
CALL () { MATCH (source:CdsmaSource|CdsmaFailingSource {network: $network}) DETACH DELETE source }
