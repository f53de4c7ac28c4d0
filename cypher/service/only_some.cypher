// Stands around a query of cypher/dashboard/, and keeps the rows of some services.
CALL () {
PANEL
}
WITH * WHERE network = $network AND service IN $services
RETURN *
