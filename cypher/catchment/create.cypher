UNWIND $rows AS row
MATCH (router:Router {network: $network, id: row[0]}), (site:Router {network: $network, id: row[1]})
CREATE (router)-[:SERVED_BY {service: $service, share: row[2], distance: row[3]}]->(site)
