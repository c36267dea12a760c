SELECT
    *,
    subject_id AS source_id,
    mwh AS lost_mw,
    valued_mwh AS replaced_mwh,
    subject_usd AS assigned_usd,
    others_usd AS substitute_usd,
    others_usd - subject_usd AS extra_usd
FROM (${priced_turns})
WHERE study = 'outage'
