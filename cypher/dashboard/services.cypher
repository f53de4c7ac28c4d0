// Services
// best_host and gain are stored by `cdsma serve --watch`.
MATCH (network:Network) WHERE network.schema_version IS NOT NULL
MATCH (service:Service {network: network.name})
RETURN network.name AS network, service.name AS service, service.host AS host, service.status AS status,
       service.cost AS cost, service.metric AS metric, service.best_host AS best_host, service.gain AS gain
ORDER BY network, service
