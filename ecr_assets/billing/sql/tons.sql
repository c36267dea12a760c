SELECT transaction_id, pollutant, round(sum(tons), 6) AS tons
FROM emissions
WHERE month = $month
GROUP BY ALL
ORDER BY transaction_id, pollutant
