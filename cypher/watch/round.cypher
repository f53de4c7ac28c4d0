MERGE (watch:CdsmaWatch) SET watch.last_round = datetime()
