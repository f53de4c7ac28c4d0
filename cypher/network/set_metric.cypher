MATCH (network:Network {uid: $uid}) SET network.default_metric = $metric
