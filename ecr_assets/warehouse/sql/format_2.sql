-- Format 1 knew no terms and no billings. So every sale was due at cost, and each closing becomes billing 1, in
-- the default accounts.
INSERT INTO due_history BY NAME
WITH sales AS (
    SELECT month, revision, "transaction" AS transaction_id, company
    FROM revision_inputs
    JOIN stored_transactions USING (content_hash)
    WHERE direction = 'delivery'
),
schedules AS (
    SELECT month, revision, "transaction" AS transaction_id, round(fsum(mwh), 6) AS mwh
    FROM revision_inputs
    JOIN stored_mho_schedules USING (content_hash)
    WHERE mwh > 0
    GROUP BY ALL
),
costs AS (
    SELECT month, revision, transaction_id, sum(total_usd) AS usd
    FROM statement_history
    JOIN revisions USING (month, revision)
    WHERE basis = CASE WHEN status = 'adjusted' THEN 'actual' ELSE 'estimated' END
    GROUP BY ALL
)
SELECT
    month, revision, transaction_id, company, 'cost' AS billed_at, true AS is_invoiced,
    coalesce(mwh, 0) AS scheduled_mwh, coalesce(usd, 0) AS cost_usd, coalesce(usd, 0) AS due_usd
FROM sales
LEFT JOIN schedules USING (month, revision, transaction_id)
LEFT JOIN costs USING (month, revision, transaction_id)
WHERE mwh IS NOT NULL OR usd IS NOT NULL;

INSERT INTO billing_log BY NAME
SELECT
    month, 1 AS billing, 'close' AS kind, revision, closed_at_utc AS recorded_at_utc,
    if(status = 'adjusted', 'actual', 'estimated') AS basis,
    '{"other_generation_units": []}' AS accounts
FROM closings
JOIN revisions USING (month, revision);

INSERT INTO billing_lines BY NAME
SELECT
    month, billing, transaction_id, company, 0 AS before_usd, due_usd AS after_usd, due_usd AS amount_usd,
    printf('%s-1-%02d', replace(month, '-', ''), dense_rank() OVER (PARTITION BY month ORDER BY company)) AS invoice
FROM billing_log
JOIN due_history USING (month, revision)
ORDER BY month, company, transaction_id;

INSERT INTO journal_entries BY NAME
WITH purposes (place, purpose, account, description) AS (
    VALUES
        (1, 'receivable', '142', 'Receivable'),
        (2, 'revenue', '447', 'Sales for resale'),
        (3, 'cost_of_sales', '557', 'Cost of outside sales'),
        (4, 'fuel_151', '501', 'Fuel 151'),
        (5, 'fuel_152', '501', 'Fuel 152'),
        (6, 'oil_151', '501', 'Oil 151'),
        (7, 'oil_152', '501', 'Oil 152'),
        (8, 'maintenance', '512', 'Maintenance'),
        (9, 'oil_maintenance', '512', 'Oil maintenance'),
        (10, 'tax', '408.1', 'Tax'),
        (11, 'oil_tax', '408.1', 'Oil tax'),
        (12, 'purchase_fuel', '555', 'Purchased fuel'),
        (13, 'includable', '555', 'Includable'),
        (14, 'other', '555', 'Other')
),
costs AS (
    SELECT month, transaction_id, company, member, item, usd
    FROM (
        SELECT month, transaction_id, company, member, COLUMNS('_usd$')
        FROM statement_history
        JOIN billing_log USING (month, revision, basis)
        WHERE NOT starts_with(transaction_id, 'pumping:')
    )
    UNPIVOT (usd FOR item IN (COLUMNS('_usd$')))
),
entries (month, transaction_id, company, member, purpose, amount_usd) AS (
    SELECT month, transaction_id, company, NULL, 'receivable', amount_usd FROM billing_lines
    UNION ALL
    SELECT month, transaction_id, company, NULL, 'revenue', -amount_usd FROM billing_lines
    UNION ALL
    SELECT month, transaction_id, company, member, 'cost_of_sales', usd FROM costs WHERE item = 'total_usd'
    UNION ALL
    SELECT month, transaction_id, company, member, replace(item, '_usd', ''), -usd FROM costs WHERE item <> 'total_usd'
)
SELECT
    * EXCLUDE (place),
    1 AS billing,
    row_number() OVER (PARTITION BY month ORDER BY company, transaction_id, member NULLS FIRST, place) AS line
FROM entries
JOIN purposes USING (purpose)
WHERE amount_usd <> 0
ORDER BY month, line;

INSERT INTO exceptions BY NAME
SELECT
    month, 'warning' AS severity, 'billed_actuals_missing' AS code,
    printf(
        'Billing 1 was at actual rates, and fuel_actual is now %s. A billed month never falls back to estimates, '
            || 'so nothing is left to bill for now. %s the file and run again.',
        if(status = 'waiting', 'missing', 'incomplete'),
        if(status = 'waiting', 'Restore', 'Complete')
    ) AS message
FROM months
WHERE due_revision <> revision
