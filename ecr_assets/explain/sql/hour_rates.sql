SELECT rates.* REPLACE (
    coalesce(dated.fuel_151_usd_per_mmbtu, rates.fuel_151_usd_per_mmbtu) AS fuel_151_usd_per_mmbtu
)
FROM rates
LEFT JOIN (FROM hourly_rates WHERE hour_start_utc = $hour) AS dated USING (month, basis, source_id)
WHERE month = $month
