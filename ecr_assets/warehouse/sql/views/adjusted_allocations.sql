SELECT month, ${hour}, transaction_id, component, source_id, member, ${shared_amounts}
FROM source_costs
JOIN source_shares USING (month, source_id)
WHERE basis = 'actual'
