UNWIND $rows AS row
MATCH (router) WHERE elementId(router) = row[0]
SET router = row[1], router.network = $network, router:Router
REMOVE router:DepartedRouter
