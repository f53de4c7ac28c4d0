MATCH (router:Router {network: $network}) WHERE router.id IS NOT NULL
WITH count(router) AS routers, sum(COUNT { (router)-[:LINK]->(:Router {network: $network}) }) AS links
RETURN routers, links, COUNT { (:Service {network: $network}) } AS services
