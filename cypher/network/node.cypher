MATCH (network:Network {uid: $uid}) RETURN properties(network) AS network
