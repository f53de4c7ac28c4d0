// Moves, and why
// Those that an older cdsma stored have no objective and no measure.
MATCH (network:Network) WHERE network.schema_version IS NOT NULL
MATCH (service:Service {network: network.name})
CALL (service) { MATCH (service)-[:MOVED]->(move:Move) RETURN move ORDER BY move.hop DESC LIMIT 50 }
RETURN network.name AS network, service.name AS service, move.hop AS hop, move.at AS at, move.source AS source,
       move.target AS target, move.reason AS reason, move.cost_before AS cost_before, move.cost_after AS cost_after,
       move.value_before AS value_before, move.value_after AS value_after, move.objective AS objective, move.measure AS measure,
       move.unserved_share_before AS unserved_share_before, move.unserved_share_after AS unserved_share_after,
       move.candidates AS candidates, move.metric AS metric, move.revision AS revision
ORDER BY at DESC, hop DESC
