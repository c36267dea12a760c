-- A delivery that was scheduled and got no energy has no cost, and is listed all the same.
WITH stated AS (
    SELECT
        transaction_id,
        any_value(company) AS company,
        max(mwh) AS mwh,
        sum(total_usd) FILTER (basis = 'estimated') AS estimated_usd,
        sum(total_usd) FILTER (basis = 'actual') AS actual_usd
    FROM statements_by_delivery
    WHERE month = $1
    GROUP BY transaction_id
),
scheduled AS (
    SELECT DISTINCT transaction_id, true AS is_scheduled
    FROM hourly_sequence
    WHERE month = $1 AND scheduled_mwh > 0
)
SELECT
    transaction_id,
    coalesce(stated.company, buyers.company),
    coalesce(mwh, 0),
    coalesce(estimated_usd, 0),
    CASE WHEN (SELECT basis FROM months WHERE month = $1) = 'actual' THEN coalesce(actual_usd, 0) END,
    coalesce(is_scheduled, false)
FROM stated
FULL JOIN scheduled USING (transaction_id)
LEFT JOIN input_transactions AS buyers ON buyers.month = $1 AND buyers.transaction = transaction_id
ORDER BY starts_with(transaction_id, 'pumping:'), transaction_id
