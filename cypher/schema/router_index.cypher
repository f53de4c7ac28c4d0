// Stands in for the constraint where other people's routers would break it. The network's lock keeps ours unique.
CREATE INDEX cdsma_router_index IF NOT EXISTS FOR (router:Router) ON (router.network, router.id)
