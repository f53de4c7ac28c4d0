// A null value removes its property.
UNWIND $rows AS row
MATCH (router) WHERE elementId(router) = row[0]
SET router += row[1]
