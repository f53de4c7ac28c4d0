// Replace the factory password of a new server. Runs on the system database.
ALTER CURRENT USER SET PASSWORD FROM 'neo4j' TO $password
