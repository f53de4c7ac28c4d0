// The newest 500 changes of its goal, as lists of one length. Lists that are invalid start anew.
UNWIND $rows AS row
MATCH (service) WHERE elementId(service) = row[0]
WITH service, row[1] AS given
WITH service, given {.*, at: datetime()} AS change
WITH *, all(key IN keys(change) WHERE size([] + service['changes_' + key]) = size([] + service.changes_at)
            AND all(item IN [] + service['changes_' + key] WHERE valueType(item) = valueType(change[key]))) AS is_whole
UNWIND keys(change) AS key
SET service['changes_' + key] = CASE WHEN is_whole THEN ([] + service['changes_' + key])[-499..] ELSE [] END + change[key]
