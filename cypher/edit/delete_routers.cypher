UNWIND $rows AS element
MATCH (router) WHERE elementId(router) = element
DETACH DELETE router
