# The pair that the tests run on. NEO4J_PLUGINS would fetch whichever GDS is listed for the patch that day, or none.
FROM neo4j:5.26.30
ADD --chown=neo4j:neo4j https://graphdatascience.ninja/neo4j-graph-data-science-2.13.9.jar /var/lib/neo4j/plugins/
