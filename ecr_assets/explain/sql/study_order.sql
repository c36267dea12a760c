SELECT turn, subject_id AS source_id, mwh, valued_mwh
FROM study_turns
WHERE month = $month AND hour_start_utc = $hour AND study = $study
ORDER BY turn
