MATCH (network:Network {uid: $uid}) SET network.rollout_time = $seconds
