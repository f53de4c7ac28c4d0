// A link is remembered only if it has something that its source would not bring back.
UNWIND $rows AS row
MATCH (source)-[link]->(target) WHERE elementId(link) = row[0]
CALL (row, source, link, target) {
  WITH * WHERE any(key IN keys(link) WHERE NOT key IN $carried)
    OR link.down = true AND link.cdsma_supplied_down IS NULL
    OR link.oneway = true AND link.cdsma_supplied_oneway IS NULL
  CREATE (departed:DepartedLink)
  SET departed = properties(link), departed += {
    id: row[1], source: source.id, target: target.id, cdsma_departed_from: $network, cdsma_departed_at: datetime()
  }
}
DELETE link
