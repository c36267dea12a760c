-- A doubt about a study names its subject, and no delivery.
SELECT code, message, at_stake_usd
FROM exceptions
WHERE month = $month AND source_id = $subject AND transaction_id IS NULL AND at_stake_usd > 0
ORDER BY at_stake_usd DESC, code
