MERGE (source:CdsmaSource {network: $network, name: $name})
WITH source, $is_due AND source.is_announced IS NULL AS is_news
SET source:CdsmaFailingSource, source.since = coalesce(source.since, datetime()), source.last_failure = datetime(),
    source.error = $error, source.failures = $failures,
    source.is_announced = CASE WHEN is_news THEN true ELSE source.is_announced END
RETURN is_news
