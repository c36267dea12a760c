SELECT source_id, from_mw, to_mw
FROM study_quantities
WHERE month = $month AND hour_start_utc = $hour AND study = $study AND subject_id = $subject AND NOT is_subject
ORDER BY source_id
