SELECT month, basis, ${hour}, study, subject_id, mwh, valued_mwh, subject_usd, others_usd
FROM study_turns
JOIN (
    SELECT
        month, basis, hour_start_utc, study, subject_id,
        sum(if(is_subject, ${total}, 0)) AS subject_usd,
        sum(if(is_subject, 0, ${total})) AS others_usd
    FROM (${priced_study_quantities})
    GROUP BY ALL
) USING (month, hour_start_utc, study, subject_id)
