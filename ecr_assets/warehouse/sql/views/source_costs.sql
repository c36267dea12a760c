SELECT *, ${total} AS total_usd
FROM (
    SELECT
        month, basis, ${hour}, step, transaction_id, component, source_id, mwh, fuel_mmbtu, oil_mmbtu,
        ${cost_items}
    FROM quantities
    JOIN rates USING (month, source_id)
)
