-- The row of `closings` for month $1, if its first billing stands.
INSERT INTO closings BY NAME
SELECT month, billings.revision, recorded_at_utc AS closed_at_utc, restatements.revision AS restated_revision
FROM billings
LEFT JOIN restatements USING (month)
WHERE month = $1 AND stands AND kind = 'close'
