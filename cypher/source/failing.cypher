MERGE (source:CdsmaFailingSource {network: $network, name: $name})
WITH source, source.since IS NULL AS is_new
SET source.since = coalesce(source.since, datetime()), source.error = $error
RETURN is_new
