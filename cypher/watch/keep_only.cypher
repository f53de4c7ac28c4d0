// $sources has a network and a name for each.
CALL () {
  MATCH (source:CdsmaSource|CdsmaFailingSource) WHERE NOT [source.network, source.name] IN $sources
  DETACH DELETE source
}
// Format version 2 stored a source only once it had been announced as failing.
MATCH (source:CdsmaFailingSource&!CdsmaSource)
SET source:CdsmaSource, source.is_announced = true, source.failures = 3
