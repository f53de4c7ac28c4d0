MATCH (network:Network {uid: $uid}) SET network.routing = $routing
