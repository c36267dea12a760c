SELECT
    (SELECT coalesce(sum(to_book_usd), 0) FROM (${billing/left}) WHERE month = $1) AS to_book_usd,
    EXISTS (FROM (${billing/members_moved}) WHERE month = $1) AS have_members_moved,
    due_revision <> revision AS lacks_billed_actuals
FROM months
WHERE month = $1
