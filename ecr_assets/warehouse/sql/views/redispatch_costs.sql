SELECT month, basis, ${hour}, step, transaction_id, ${summed_items}, sum(${total}) AS total_usd
FROM (
    SELECT month, basis, ${hour}, step, transaction_id, ${cost_items}
    FROM redispatch_quantities
    JOIN rates USING (month, source_id)
)
GROUP BY month, basis, ${hour}, step, transaction_id
