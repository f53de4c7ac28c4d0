MATCH (source:CdsmaFailingSource {network: $network, name: $name}) DETACH DELETE source
