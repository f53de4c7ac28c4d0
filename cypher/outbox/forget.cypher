CALL () { MATCH (event:CdsmaEvent {network: $network}) DETACH DELETE event }
CALL () { MATCH (source:CdsmaFailingSource {network: $network}) DETACH DELETE source }
