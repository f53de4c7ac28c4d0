// How many services pass the filters, and one page of them, as in all.cypher. `name` leaves every rank null.
MATCH (service:Service) WHERE service.network IN $networks AND coalesce(service.demand_property, service.cost_history_at) IS NOT NULL
  AND ($search IS NULL OR toLower(toStringOrNull(service.name)) CONTAINS toLower($search))
  AND ($host IS NULL OR service.host = $host OR $host IN [] + service.hosts)
  AND ($status IS NULL OR service.status = $status)
  AND ($alarm IS NULL OR any(alarm IN [] + service.alarms WHERE $alarm IN ['any', alarm]))
WITH service, CASE WHEN $sort <> 'name' THEN toFloatOrNull(service[$sort]) END AS rank
ORDER BY rank IS NULL, rank DESC, service.network, service.name
WITH collect(service) AS services
RETURN size(services) AS total,
       [service IN services[$offset..coalesce($offset + $limit, size(services))] | [elementId(service), [key IN $keys | service[key]]]] AS nodes
