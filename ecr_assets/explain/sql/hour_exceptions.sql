-- A group's finding is filed under its largest delivery, and one that names none bears on them all.
SELECT severity, code, message
FROM exceptions
WHERE month = $month AND hour_start_utc = $hour AND at_stake_usd IS NULL
    AND (transaction_id IS NULL OR list_contains($group, transaction_id))
ORDER BY severity, code, message
