// network/links.cypher explains the CASE.
MATCH (network:Network {uid: $uid})
RETURN properties(network) AS network,
  COLLECT { MATCH (network)-[:REVISED]->(revision:Revision) RETURN properties(revision) ORDER BY revision.number } AS revisions,
  COLLECT { MATCH (router:Router {network: $network}) WHERE router.id IS NOT NULL RETURN properties(router) } AS routers,
  COLLECT {
    MATCH (source:Router {network: $network})-[link:LINK]->(target)
    WHERE source.id IS NOT NULL AND CASE WHEN target:Router THEN target.network END = $network AND target.id IS NOT NULL
    RETURN [source.id, target.id, properties(link)]
  } AS links,
  COLLECT {
    MATCH (service:Service {network: $network}) WHERE coalesce(service.demand_property, service.cost_history_at) IS NOT NULL
    RETURN {service: properties(service),
            moves: COLLECT { MATCH (service)-[:MOVED]->(move:Move) RETURN properties(move) ORDER BY move.hop },
            served_by: COLLECT {
              WITH service WHERE service.unserved_routers IS NOT NULL
              MATCH (router:Router {network: $network})-[served:SERVED_BY {service: service.name}]->(site)
              RETURN [router.id, site.id, served.share, served.distance]
            }}
  } AS services,
  COLLECT { MATCH (router:DepartedRouter {cdsma_departed_from: $network}) RETURN properties(router) } AS departed_routers,
  COLLECT { MATCH (link:DepartedLink {cdsma_departed_from: $network}) RETURN properties(link) } AS departed_links,
  COLLECT { MATCH (event:CdsmaEvent {network: $network}) RETURN properties(event) } AS events
