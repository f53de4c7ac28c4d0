UNWIND $rows AS row
CREATE (router:Router) SET router = row, router.network = $network
RETURN collect(elementId(router)) AS elements
