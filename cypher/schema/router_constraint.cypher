CREATE CONSTRAINT cdsma_router IF NOT EXISTS FOR (router:Router) REQUIRE (router.network, router.id) IS UNIQUE
