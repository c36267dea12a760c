SELECT month, basis, ${hour}, study, subject_id, mwh, valued_mwh, subject_usd, others_usd
FROM study_turns
JOIN (
    SELECT
        month, basis, hour_start_utc, study, subject_id,
        sum(CASE WHEN is_subject THEN ${total} ELSE 0 END) AS subject_usd,
        sum(CASE WHEN is_subject THEN 0 ELSE ${total} END) AS others_usd
    FROM (${priced_study_quantities})
    GROUP BY ALL
) USING (month, hour_start_utc, study, subject_id)
