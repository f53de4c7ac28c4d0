MATCH (network:Network {uid: $uid}) SET network.schema_version = $version
