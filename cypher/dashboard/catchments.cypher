// Whom each site serves
// `cdsma evaluate --service NAME --write` stores it, and the watch loop keeps it current.
MATCH (network:Network) WHERE network.schema_version IS NOT NULL
MATCH (service:Service {network: network.name}) WHERE service.unserved_routers IS NOT NULL
CALL (service) {
  MATCH (:Router {network: service.network})-[served:SERVED_BY {service: service.name}]->(site)
  RETURN site.id AS site, count(served) AS routers, max(served.distance) AS farthest, [] AS cut_off
  UNION ALL
  WITH service WHERE service.unserved_routers <> []
  RETURN null AS site, size(service.unserved_routers) AS routers, null AS farthest, service.unserved_routers[..25] AS cut_off
}
RETURN network.name AS network, service.name AS service, site, routers, farthest, cut_off,
       coalesce(service.goal_measure, service.metric) AS measure,
       coalesce(service.served_by_revision = network.revision
                AND service.served_by_sites = coalesce(service.running, service.hosts), false) AS is_current
ORDER BY network, service, site
