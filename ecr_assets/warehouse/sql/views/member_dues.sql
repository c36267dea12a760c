-- The margin's cents go to the largest remainders, a tie by name, and a loss is the mirror image of a gain.
WITH costs AS (
    SELECT month, revision, member, sum(total_usd) AS cost_usd
    FROM statement_history
    JOIN revisions USING (month, revision)
    WHERE basis = CASE WHEN status = 'adjusted' THEN 'actual' ELSE 'estimated' END
        AND NOT starts_with(transaction_id, 'pumping:')
    GROUP BY month, revision, member
),
margins AS (
    SELECT month, revision, (100 * sum(due_usd - cost_usd))::BIGINT AS cents
    FROM due_history
    GROUP BY month, revision
),
exact AS (
    SELECT
        month, revision, member, coalesce(cents, 0) AS margin_cents,
        (abs(margin_cents) * mlr / sum(mlr) OVER (PARTITION BY month, revision))::DECIMAL(24, 4) AS share
    FROM revision_inputs
    JOIN stored_load_ratios USING (content_hash)
    LEFT JOIN margins USING (month, revision)
),
ranked AS (
    SELECT
        *,
        abs(margin_cents) - sum(floor(share)) OVER (PARTITION BY month, revision) AS spare,
        row_number() OVER (PARTITION BY month, revision ORDER BY share - floor(share) DESC, member) AS place
    FROM exact
),
shares AS (
    SELECT month, revision, member, sign(margin_cents) * (floor(share) + (place <= spare)::INTEGER) * 0.01 AS usd
    FROM ranked
)
SELECT
    month, revision, member,
    coalesce(costs.cost_usd, 0)::DECIMAL(18, 2) AS cost_usd,
    coalesce(shares.usd, 0)::DECIMAL(18, 2) AS margin_usd,
    (coalesce(costs.cost_usd, 0) + coalesce(shares.usd, 0))::DECIMAL(18, 2) AS owed_usd
FROM costs
FULL JOIN shares USING (month, revision, member)
