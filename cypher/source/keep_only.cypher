// $sources has a network and a name for each.
MATCH (source:CdsmaFailingSource) WHERE NOT [source.network, source.name] IN $sources
DETACH DELETE source
