// A list for each key. Lists cross the wire many times faster than rows.
MATCH (router:Router {network: $network}) WHERE router.id IS NOT NULL
WITH collect(router) AS routers
RETURN [key IN $keys | [router IN routers | router[key]]] AS columns,
       CASE WHEN $elements THEN [router IN routers | elementId(router)] END AS elements
