-- A table of quantities on each basis, with its cost items. A dated price takes the place of the month's.
SELECT ${kept}, basis, ${cost_items}
FROM (
    SELECT
        q.*,
        r.* EXCLUDE (month, source_id)
            REPLACE (coalesce(h.fuel_151_usd_per_mmbtu, r.fuel_151_usd_per_mmbtu) AS fuel_151_usd_per_mmbtu)
    FROM ${table} AS q
    JOIN rates AS r ON r.month = q.month AND r.source_id = q.source_id
    LEFT JOIN hourly_rates AS h
        ON h.month = r.month AND h.basis = r.basis AND h.source_id = r.source_id
        AND h.hour_start_utc = q.hour_start_utc
)
