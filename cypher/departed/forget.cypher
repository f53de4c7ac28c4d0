// Those that have been away for $days, or all if that is null.
MATCH (departed:DepartedRouter|DepartedLink {cdsma_departed_from: $network})
WHERE NOT coalesce(departed.cdsma_departed_at > datetime() - duration({days: coalesce($days, 0)}), false) OR $days IS NULL
DETACH DELETE departed
