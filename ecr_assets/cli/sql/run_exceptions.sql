SELECT
    severity,
    code,
    count(*) AS times,
    arg_min(operating_date || ' ' || hour_ending || if(is_repeated_hour, '*', ''), hour_start_utc) AS first_hour,
    first(message ORDER BY hour_start_utc, message) AS first_message
FROM exceptions
WHERE month = ?
GROUP BY severity, code
ORDER BY severity, times DESC, code
