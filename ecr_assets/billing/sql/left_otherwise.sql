SELECT
    (SELECT coalesce(sum(to_book_usd), 0) FROM (${billing/left}) WHERE month = $1) AS to_book_usd,
    EXISTS (FROM billing_corrections WHERE month = $1) AS has_cost_moved,
    due_revision <> revision AS lacks_billed_actuals
FROM months
WHERE month = $1
