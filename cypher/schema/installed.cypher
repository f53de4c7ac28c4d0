SHOW INDEXES YIELD name, state WHERE name STARTS WITH 'cdsma_' RETURN name, state
