SELECT
    *,
    subject_id AS source_id,
    subject_usd AS cost_usd,
    others_usd AS avoided_usd,
    others_usd - subject_usd AS saving_usd
FROM (${priced_turns})
WHERE study = 'purchase'
