-- The statements' rows that are a cent or more from the published ledger. Rounding leaves them nearer.
WITH ledger AS (
    SELECT basis, transaction_id, member, sum(share * total_usd) AS ledger_usd
    FROM (
        SELECT basis, transaction_id, source_id, sum(total_usd) AS total_usd
        FROM source_costs
        WHERE month = $1
        GROUP BY basis, transaction_id, source_id
    )
    JOIN (SELECT * FROM source_shares WHERE month = $1) USING (source_id)
    GROUP BY basis, transaction_id, member
)
SELECT basis, transaction_id, member, coalesce(total_usd, 0) AS statement_usd, coalesce(ledger_usd, 0)
FROM ledger
FULL JOIN (SELECT * FROM statements WHERE month = $1) USING (basis, transaction_id, member)
WHERE abs(coalesce(total_usd, 0) - coalesce(ledger_usd, 0)) > 0.0101
ORDER BY basis, transaction_id, member
