UNWIND $rows AS element
MATCH (node) WHERE elementId(node) = element
RETURN element, properties(node) AS properties
