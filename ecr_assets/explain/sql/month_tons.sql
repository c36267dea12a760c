SELECT pollutant, sum(tons) AS tons
FROM emissions
WHERE month = $month AND transaction_id = $delivery
GROUP BY pollutant
ORDER BY pollutant
