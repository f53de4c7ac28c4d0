// Routers that a backup lacks are remembered only for what users have attached to them.
MATCH (router:DepartedRouter {cdsma_departed_from: $network})
WHERE size(labels(router)) = 1 AND NOT EXISTS { (router)--() }
DELETE router
