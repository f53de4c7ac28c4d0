// A null value removes its property.
UNWIND $rows AS row
MATCH ()-[link]->() WHERE elementId(link) = row[0]
SET link += row[1]
