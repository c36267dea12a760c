-- The month's quantities, summed over the hours that have no dated price.
SELECT * EXCLUDE (dated_hour), dated_hour AS hour_start_utc
FROM (
    SELECT transaction_id, source_id, is_taxed, dated.hour_start_utc AS dated_hour, ${sums}
    FROM quantities
    LEFT JOIN (FROM hourly_rates WHERE basis = 'estimated') AS dated USING (month, source_id, hour_start_utc)
    WHERE month = $month
    GROUP BY ALL
)
ORDER BY ALL
