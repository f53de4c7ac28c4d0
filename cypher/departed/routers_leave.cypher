// The node stays, with the labels and relationships that users gave it.
UNWIND $rows AS element
MATCH (router) WHERE elementId(router) = element
CALL (router) { MATCH (:Service)-[hosted:HOSTED_AT]->(router) DELETE hosted }
SET router:DepartedRouter, router.cdsma_departed_from = $network,
    router.cdsma_departed_at = coalesce(router.cdsma_departed_at, datetime())
REMOVE router:Router, router.network
