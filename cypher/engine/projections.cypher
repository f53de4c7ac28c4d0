CALL gds.graph.list() YIELD graphName, creationTime
WHERE graphName STARTS WITH 'cdsma-'
RETURN graphName AS name, duration.inSeconds(creationTime, datetime()).seconds AS age
