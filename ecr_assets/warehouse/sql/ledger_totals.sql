-- The unrounded cost of each delivery that has an adder.
SELECT transaction_id, fsum(total_usd)
FROM source_costs
WHERE month = ? AND basis = ? AND transaction_id IN (
    SELECT "transaction" FROM staged.input_transactions WHERE adder_percent > 0 OR adder_usd_per_mwh > 0
)
GROUP BY transaction_id
