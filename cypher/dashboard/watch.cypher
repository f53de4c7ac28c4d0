// The watch loop and its sources
// A loop that is alive stores a round every 30 seconds.
MATCH (network:Network) WHERE network.schema_version IS NOT NULL
CALL (network) {
  MATCH (watch:CdsmaWatch)
  RETURN 'The watch loop' AS what, max(watch.last_round) AS last_success, null AS last_failure, null AS error
  UNION ALL
  MATCH (source:CdsmaSource {network: network.name})
  RETURN source.name AS what, source.last_success AS last_success, source.last_failure AS last_failure, source.error AS error
}
RETURN network.name AS network, what, last_success, last_failure, error
ORDER BY network, what = 'The watch loop' DESC, what
