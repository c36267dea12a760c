SELECT
    q.month, ${hour}, transaction_id, source_id, pollutant,
    sum((fuel_mmbtu + oil_mmbtu) * lb_per_mmbtu / 2000) AS tons
FROM quantities AS q
JOIN input_emission_rates AS e ON e.month = q.month AND e.unit = q.source_id
GROUP BY ALL
