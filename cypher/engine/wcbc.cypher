// Shortest-path counts and wCBC towards $host, the $candidates routers that rank highest, and their effective demand.
// $ineligible lists those that the question does not let host. $served maps ids to a service's or a site's own demand.
// With $within, those routers are the candidates. With neither, all routers are returned. docs/method.md has the terms.
MATCH (host:Router {network: $network, id: $host})
CALL gds.allShortestPaths.dijkstra.stream($graph, {sourceNode: host, relationshipWeightProperty: 'cost', logProgress: false})
YIELD targetNode, totalCost
// Rows come nearest first, so a row's position serves as the router's index in every list below.
WITH gds.util.asNode(targetNode) AS router, totalCost
WITH router, totalCost, toFloat(CASE
  WHEN $served IS NOT NULL THEN coalesce($served[router.id], 0)
  WHEN $demand IS NULL THEN 1
  ELSE coalesce(router[$demand], $no_demand)
END) AS own
WITH collect(router) AS routers, collect(totalCost) AS distance, collect(own) AS demand,
     sum(own) AS served, sum(own * totalCost) AS cost

// Each router's next hops (nearer), and the routers that have it as a next hop (farther).
CALL (routers, distance) {
  UNWIND range(0, size(routers) - 1) AS i
  WITH i, routers[i] AS router
  MATCH (router)-[link:LINK]-()
  WITH link, min(i) AS near, max(i) AS far
  WITH link, near, far, distance[far] - distance[near] AS gap
  WHERE gap > 0
  WITH link, near, far, gap, startNode(link) = routers[far] AS is_forth
  WITH link, near, far, gap, is_forth, CASE
    WHEN $metric IS NULL THEN 1.0
    WHEN is_forth THEN floor(link[$metric] * $scale + 0.5)
    ELSE floor(coalesce(link[$metric_back], link[$metric]) * $scale + 0.5)
  END AS units
  WHERE (gap = units OR gap = 1 AND units = 0)
    AND NOT coalesce(link.down, false) AND (is_forth OR NOT coalesce(link.oneway, false))
    AND NOT coalesce(routers[near].drained, false)
    AND NOT ($what_if AND [routers[far].id, routers[near].id] IN $without_links)
  WITH DISTINCT near, far
  UNWIND [[far, near, null], [near, null, far]] AS side
  WITH side[0] AS i, collect(side[1]) AS hops, collect(side[2]) AS senders ORDER BY i
  WITH collect(hops) AS nearer, collect(senders) AS farther
  // A host that nobody reaches has no row above.
  RETURN CASE nearer WHEN [] THEN [[]] ELSE nearer END AS nearer, CASE farther WHEN [] THEN [[]] ELSE farther END AS farther
}

// Cut the order into blocks with no arc inside, so that a block depends on earlier blocks only.
CALL (nearer) {
  UNWIND reduce(cuts = [0], i IN range(1, size(nearer) - 1) |
    CASE WHEN any(j IN nearer[i] WHERE j >= cuts[-1]) THEN cuts + i ELSE cuts END) + size(nearer) AS cut
  RETURN collect(toInteger(cut)) AS cuts
}

// Outwards: a router's path count is the sum of its next hops' counts.
CALL (nearer, cuts) {
  UNWIND reduce(counts = [1.0], b IN range(1, size(cuts) - 2) |
    counts + [i IN range(cuts[b], cuts[b + 1] - 1) | reduce(total = 0.0, j IN nearer[i] | total + counts[toInteger(j)])]) AS count
  RETURN collect(count) AS paths, max(count) AS most_paths
}

// Inwards: the demand that each single path from a router carries. Times its path count, that is its wCBC.
CALL (demand, farther, cuts, paths) {
  UNWIND reduce(shares = [], b IN range(size(cuts) - 2, 0, -1) |
    [i IN range(cuts[b], cuts[b + 1] - 1) | reduce(total = demand[i] / paths[i], j IN farther[i] |
      total + shares[toInteger(j) - cuts[b + 1]])] + shares) AS share
  RETURN collect(share) AS shares
}

// Rank, the host first. A sort is charged for the lists once a row, so only the host's row carries them through it.
UNWIND range(0, size(routers) - 1) AS i
WITH i, routers[i].id AS id, floor(paths[i] * shares[i] / ($grain * CASE served WHEN 0 THEN 1 ELSE served END) + $shift) AS rank,
     CASE i WHEN 0 THEN {routers: routers, distance: distance, demand: demand, farther: farther, cuts: cuts, paths: paths,
                         shares: shares, cost: cost, most_paths: most_paths} END AS found
WITH i, found ORDER BY i > 0, rank DESC, id
WITH collect(i) AS ranked, collect(found)[0] AS found
WITH ranked, found, found.routers AS routers, found.demand AS demand, found.farther AS farther, found.cuts AS cuts,
     found.paths AS paths, found.shares AS shares

// Where some of the top cannot host, as many of the highest that can are members too. $cannot_host counts all such.
CALL (ranked, routers) {
  WITH ranked[..coalesce($candidates, size(ranked)) + 1] AS top
  UNWIND CASE
    WHEN $within IS NOT NULL THEN [i IN ranked WHERE i = 0 OR routers[i].id IN $within]
    WHEN $candidates IS NULL THEN ranked
    ELSE top + [i IN ranked[1..$candidates + $cannot_host + 1] WHERE coalesce(routers[i].can_host, true)
                AND NOT coalesce(routers[i].drained, false) AND NOT routers[i].id IN $ineligible][..$candidates]
  END AS member
  RETURN collect(DISTINCT member) AS members, max(member) AS farthest
}

// Inwards again, with the members keeping all that reaches them. Beyond the block of the farthest, that changes nothing.
CALL (members, farthest, demand, farther, cuts, paths, shares) {
  WITH size([cut IN cuts WHERE cut <= farthest]) AS blocks
  WITH blocks, cuts[blocks] AS beyond
  WITH blocks, beyond, CASE WHEN size(members) < size(demand) THEN [i IN range(0, beyond - 1) | i IN members] END AS keeps
  UNWIND reduce(kept = [], b IN range(blocks - 1, 0, -1) |
    [i IN range(cuts[b], cuts[b + 1] - 1) | reduce(total = demand[i] / paths[i], j IN farther[i] | total + CASE
      WHEN keeps IS NULL OR keeps[toInteger(j)] THEN 0
      WHEN j >= beyond THEN shares[toInteger(j)]
      ELSE kept[toInteger(j) - cuts[b + 1]]
    END)] + kept) AS share
  RETURN collect(share) AS kept
}

RETURN found.cost AS cost, found.most_paths AS most_paths,
       [i IN members | routers[i].id] AS ids,
       [i IN members | coalesce(routers[i].can_host, true) AND NOT coalesce(routers[i].drained, false)
                       AND NOT routers[i].id IN $ineligible] AS eligible,
       [i IN members | found.distance[i]] AS distance,
       [i IN members | paths[i]] AS paths,
       [i IN members | paths[i] * shares[i]] AS wcbc,
       [i IN members | paths[i] * kept[i]] AS effective_demand
