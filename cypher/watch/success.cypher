MERGE (source:CdsmaSource {network: $network, name: $name})
SET source.last_success = datetime(), source.failures = 0
REMOVE source:CdsmaFailingSource, source.since, source.is_announced
