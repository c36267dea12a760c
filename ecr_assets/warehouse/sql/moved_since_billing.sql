-- The rises and the falls apart, since a change of owner or of buyer nets to nothing.
WITH buyers AS (SELECT sum(left_usd) AS usd FROM amounts_due WHERE month = $1 GROUP BY company),
members AS (SELECT sum(total_usd) AS usd FROM billing_corrections WHERE month = $1 GROUP BY member)
SELECT *
FROM (SELECT coalesce(sum(greatest(usd, 0)), 0), coalesce(sum(greatest(-usd, 0)), 0) FROM buyers),
    (SELECT coalesce(sum(greatest(usd, 0)), 0), coalesce(sum(greatest(-usd, 0)), 0) FROM members)
