-- A member's cents are those up to and including it, less those before it, so the parts add up.
WITH ratios AS (
    SELECT
        month, member,
        sum(mlr) OVER (PARTITION BY month ORDER BY member) / sum(mlr) OVER (PARTITION BY month) AS share_so_far
    FROM input_load_ratios
    WHERE mlr > 0
),
so_far AS (
    SELECT
        month, charge, member,
        round((share_so_far * COLUMNS('^(sales|load|fuel_clause)_usd$'))::DECIMAL(22, 6), 2)
    FROM market_allocations
    JOIN ratios USING (month)
),
parts AS (
    SELECT
        month, charge, member,
        (COLUMNS('_usd$') - lag(COLUMNS('_usd$'), 1, 0) OVER members)::DECIMAL(18, 2)
    FROM so_far
    WINDOW members AS (PARTITION BY month, charge ORDER BY member)
)
SELECT *, (sales_usd + load_usd)::DECIMAL(18, 2) AS statement_usd FROM parts
