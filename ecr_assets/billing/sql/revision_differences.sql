-- Any fact of revision $2 of month $1 that only the database has, or only the register.
WITH facts AS (
    SELECT month, revision, concat_ws('|', status, timezone, solver, method, edition) AS fact
    FROM (FROM revisions UNION ALL BY NAME FROM ${revisions})
    UNION ALL
    SELECT month, revision, content_hash
    FROM (FROM revision_inputs UNION ALL BY NAME FROM ${revision_inputs})
    WHERE row_count > 0
    UNION ALL
    SELECT month, revision, concat_ws('|', basis, transaction_id, member, total_usd)
    FROM (FROM statement_history UNION ALL BY NAME FROM ${statement_history})
)
SELECT fact FROM facts WHERE month = $1 AND revision = $2 GROUP BY fact HAVING count(*) <> 2
