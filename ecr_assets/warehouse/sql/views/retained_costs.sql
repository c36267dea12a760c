WITH signed AS (
    SELECT month, basis, source_id, 1 AS sign, sum(mwh) AS mwh, ${summed_items}
    FROM (${priced_output_quantities})
    GROUP BY month, basis, source_id
    UNION ALL
    SELECT month, basis, source_id, -1 AS sign, sum(mwh), ${summed_items}
    FROM source_costs
    GROUP BY month, basis, source_id
),
untaxed AS (
    SELECT *, ${total} - tax_usd - oil_tax_usd AS total_usd FROM signed
)
SELECT
    month, basis, source_id, member, kind, has_cost_data,
    sum(CASE WHEN sign > 0 THEN share * mwh ELSE 0 END) AS output_mwh,
    sum(CASE WHEN sign < 0 THEN share * mwh ELSE 0 END) AS allocated_mwh,
    sum(sign * share * mwh) AS mwh,
    sum(CASE WHEN sign > 0 THEN share * total_usd ELSE 0 END) AS output_usd,
    sum(CASE WHEN sign < 0 THEN share * total_usd ELSE 0 END) AS allocated_usd,
    ${signed_shared_items},
    sum(sign * share * total_usd) AS total_usd
FROM untaxed
JOIN source_shares USING (month, source_id)
JOIN (SELECT DISTINCT month, source_id, kind, has_cost_data FROM output_quantities) USING (month, source_id)
GROUP BY month, basis, source_id, member, kind, has_cost_data
