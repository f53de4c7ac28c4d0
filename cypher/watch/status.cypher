RETURN COLLECT { MATCH (watch:CdsmaWatch) RETURN max(watch.last_round) }[0] AS last_round,
       COLLECT { MATCH (source:CdsmaSource) RETURN properties(source) ORDER BY source.network, source.name } AS sources
