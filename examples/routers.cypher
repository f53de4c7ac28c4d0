// The routers of a graph like (:Device)-[:HAS_INTERFACE]->(:Interface)-[:CONNECTED_TO]-(:Interface).
MATCH (device:Device)
RETURN device.name AS id, device.subscribers AS demand
