-- The rows of the studies that the staged month would change. A month that has none stored loses nothing.
WITH old AS (FROM study_quantities WHERE month = $1)
SELECT hour_start_utc
FROM old
FULL JOIN staged.study_quantities AS new USING (hour_start_utc, study, subject_id, source_id, is_subject)
WHERE EXISTS (FROM old)
    AND abs(coalesce(old.from_mw - old.to_mw, 0) - coalesce(new.from_mw - new.to_mw, 0)) > 1e-4
LIMIT 1
