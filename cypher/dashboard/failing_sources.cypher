// Failing sources
MATCH (source:CdsmaFailingSource)
RETURN source.network AS network, source.name AS source, source.since AS since, source.error AS error
ORDER BY network, source
