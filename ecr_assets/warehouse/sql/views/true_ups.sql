SELECT month, transaction_id, member, company, ${signed_cents}
FROM (SELECT *, CASE WHEN basis = 'actual' THEN 1 ELSE -1 END AS sign FROM statements)
WHERE month IN (SELECT month FROM statements WHERE basis = 'actual')
GROUP BY month, transaction_id, member, company
