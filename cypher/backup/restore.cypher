// All but the routers and links, which are created first, in batches.
CREATE (network:Network) SET network = $network
FOREACH (row IN $revisions | CREATE (network)-[:REVISED]->(revision:Revision) SET revision = row)
FOREACH (row IN $departed_links | CREATE (departed:DepartedLink) SET departed = row, departed.cdsma_departed_from = network.name)
FOREACH (row IN $events | CREATE (event:CdsmaEvent) SET event = row, event.network = network.name)
WITH network
UNWIND $services AS saved
MERGE (service:Service {network: network.name, name: coalesce(saved.service.name, '')})
SET service = saved.service, service.network = network.name
FOREACH (row IN saved.moves | CREATE (service)-[:MOVED]->(move:Move) SET move = row)
WITH service
// `host` counts, as the first of `hosts`.
UNWIND [service.host] + CASE WHEN service.host IN [] + service.hosts THEN [] + service.hosts ELSE coalesce(([] + service.hosts)[1..], []) END AS host
MATCH (router:Router {network: service.network, id: host})
MERGE (service)-[:HOSTED_AT]->(router)
