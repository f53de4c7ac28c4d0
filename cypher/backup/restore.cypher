// All but the routers and links, which are created first, in batches.
CREATE (network:Network) SET network = $network
FOREACH (row IN $revisions | CREATE (network)-[:REVISED]->(revision:Revision) SET revision = row)
FOREACH (row IN $departed_links | CREATE (departed:DepartedLink) SET departed = row, departed.cdsma_departed_from = network.name)
WITH network
UNWIND $services AS saved
MERGE (service:Service {network: network.name, name: coalesce(saved.service.name, '')})
SET service = saved.service, service.network = network.name
FOREACH (row IN saved.moves | CREATE (service)-[:MOVED]->(move:Move) SET move = row)
WITH service
MATCH (router:Router {network: service.network, id: service.host})
CREATE (service)-[:HOSTED_AT]->(router)
