// Version 2 deleted a history of values when its unit changed, so what it has left is in today's unit.
MATCH (service:Service {network: $network}) WHERE service.value_history IS :: LIST<ANY> NOT NULL
SET service.value_history_measure = [_ IN service.value_history | coalesce(toStringOrNull(service.goal_measure), toStringOrNull(service.metric), '')],
    service.value_history_objective = [_ IN service.value_history | coalesce(toStringOrNull(service.goal_objective), 'mean')]
