SELECT left(month, 4) AS year, member, company, sum(mwh) AS mwh, sum(total_usd) AS total_usd
FROM statement_history
JOIN (SELECT month, due_revision AS revision FROM months) USING (month, revision)
JOIN revisions USING (month, revision)
WHERE basis = if(status = 'adjusted', 'actual', 'estimated')
GROUP BY ALL
ORDER BY year, member, company
