UNWIND $rows AS element
MATCH (source)-[link]->(target) WHERE elementId(link) = element
RETURN element, link {.*, source: source.id, target: target.id} AS properties
