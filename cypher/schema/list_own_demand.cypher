// A demand that cdsma gave to one service moves from the routers to that service. One that it shares or cannot read stays.
MATCH (service:Service {network: $network}) WHERE service.demand_property IS :: STRING NOT NULL
WITH service.demand_property AS key, collect(service) AS readers WHERE size(readers) = 1
WITH key, readers[0] AS service
WITH key, service, 'demand_' + toStringOrNull(service.name) AS own
WHERE key STARTS WITH own AND replace(substring(key, size(own)), '_', '') = ''
WITH key, service,
     COLLECT { MATCH (router:Router {network: $network}) WHERE router.id IS NOT NULL AND router[key] IS NOT NULL RETURN router } AS present,
     COLLECT { MATCH (router:DepartedRouter {cdsma_departed_from: $network}) WHERE router[key] IS NOT NULL RETURN router } AS departed
WITH key, service, present + departed AS routers
WHERE all(router IN routers WHERE router.id IS :: STRING NOT NULL AND router[key] IS :: INTEGER | FLOAT AND 0 <= router[key] <= $most)
WITH key, service, routers, [router IN routers WHERE router[key] > 0] AS users
SET service.demand_routers = [router IN users | router.id], service.demand_values = [router IN users | toFloat(router[key])]
WITH key, routers
UNWIND routers AS router
SET router[key] = null
