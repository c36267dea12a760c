-- The lines of billing $billing, which takes the month from revision $before to revision $after. Either is
-- null for an open month. A buyer gets an invoice if the amount of any of its sales has changed, unless it was billed by hand.
INSERT INTO billing_lines BY NAME
WITH old AS (SELECT * FROM due_history WHERE month = $month AND revision = $before),
new AS (SELECT * FROM due_history WHERE month = $month AND revision = $after),
lines AS (
    SELECT
        transaction_id, company,
        coalesce(old.due_usd, 0) AS before_usd,
        coalesce(new.due_usd, 0) AS after_usd,
        coalesce(old.is_invoiced, false) OR coalesce(new.is_invoiced, false) AS is_invoiced,
        old.due_usd IS DISTINCT FROM new.due_usd AS has_changed
    FROM old
    FULL JOIN new USING (transaction_id, company)
),
numbered AS (
    SELECT
        company,
        printf('%s-%d-%02d', replace($month, '-', ''), $billing, row_number() OVER (ORDER BY company)) AS invoice
    FROM (SELECT DISTINCT company FROM lines WHERE is_invoiced AND has_changed AND NOT $is_by_hand)
)
SELECT
    $month AS month, $billing AS billing, transaction_id, company,
    CASE WHEN is_invoiced THEN invoice END AS invoice,
    before_usd, after_usd, after_usd - before_usd AS amount_usd
FROM lines
LEFT JOIN numbered USING (company)
ORDER BY company, transaction_id
