// $blank has null for the service's own demand property.
CALL () { MATCH (router:Router {network: $network}) WHERE router.id IS NOT NULL SET router += $blank }
CALL () { MATCH (router:DepartedRouter {cdsma_departed_from: $network}) SET router += $blank }
