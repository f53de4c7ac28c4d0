MATCH (router:Router {network: $network})-[served:SERVED_BY {service: $service}]->(site)
RETURN elementId(served) AS element, [router.id, site.id, served.share, served.distance] AS row
