-- From revision $2 of month $1 to revision $3. The rises and the falls are apart, since a change of owner or of
-- buyer nets to nothing.
WITH signs AS (SELECT $2 AS revision, -1 AS sign UNION ALL SELECT $3, 1),
buyers AS (SELECT sum(sign * due_usd) AS usd FROM due_history JOIN signs USING (revision) WHERE month = $1 GROUP BY company),
members AS (SELECT sum(sign * cost_usd) AS usd FROM member_dues JOIN signs USING (revision) WHERE month = $1 GROUP BY member)
SELECT *
FROM (SELECT coalesce(sum(greatest(usd, 0)), 0), coalesce(sum(greatest(-usd, 0)), 0) FROM buyers),
    (SELECT coalesce(sum(greatest(usd, 0)), 0), coalesce(sum(greatest(-usd, 0)), 0) FROM members)
