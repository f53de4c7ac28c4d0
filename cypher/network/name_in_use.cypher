// Whether any router or service carries a name that is no network of ours.
RETURN EXISTS { (:Router {network: $network}) } OR EXISTS { (:Service {network: $network}) } AS found
