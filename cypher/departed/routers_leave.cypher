// The node stays, with the labels and relationships that users gave it.
UNWIND $rows AS element
MATCH (router) WHERE elementId(router) = element
CALL (router) { MATCH (:Service)-[hosted:HOSTED_AT]->(router) DELETE hosted }
CALL (router) { MATCH (router)-[served:SERVED_BY]-() WHERE served.service IS NOT NULL AND served.share IS NOT NULL DELETE served }
SET router:DepartedRouter, router.cdsma_departed_from = $network,
    router.cdsma_departed_at = coalesce(router.cdsma_departed_at, datetime())
REMOVE router:Router, router.network
