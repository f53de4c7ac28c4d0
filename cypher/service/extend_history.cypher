// The newest 500 changes of cost and of value, for the dashboards. A history that is invalid starts anew.
// Each of its notes, such as the measure, is a list of the same length. What is not known there is '' or 0.
UNWIND $rows AS row
MATCH (service) WHERE elementId(service) = row[0]
UNWIND ['cost', 'value'] AS figure
WITH service, service[figure] AS now, figure + '_history' AS history, row[1][figure] AS notes
WITH *, [] + service[history] AS past, [] + service[history + '_at'] AS times
WITH *, all(number IN past WHERE number IS :: INTEGER | FLOAT) AND all(at IN times WHERE at IS :: ZONED DATETIME)
        AND size(past) = size(times) AS is_whole
WITH service, now, history, notes, CASE WHEN is_whole THEN past ELSE [] END AS past, CASE WHEN is_whole THEN times ELSE [] END AS times
WHERE now IS NOT NULL AND (abs(now - coalesce(past[-1], -1)) > 1e-11 * now
  OR any(note IN keys(notes) WHERE NOT coalesce(([] + service[history + '_' + note])[-1] = notes[note], false)))
SET service[history] = toFloatList(past[-499..]) + toFloat(now), service[history + '_at'] = times[-499..] + datetime()
WITH *
UNWIND keys(notes) AS note
WITH service, past, history + '_' + note AS key, notes[note] AS new
WITH *, [] + service[key] AS old
SET service[key] = CASE
  WHEN size(old) = size(past) AND all(item IN old WHERE valueType(item) = valueType(new)) THEN old
  ELSE [_ IN past | CASE WHEN new IS :: STRING THEN '' ELSE 0.0 END] END[-499..] + new
