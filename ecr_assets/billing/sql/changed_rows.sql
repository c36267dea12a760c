-- Rows that only one version has, paired by key. `n` pairs off rows that share a key.
WITH old_rows AS (SELECT ${columns} FROM ${stored} WHERE content_hash = $1),
new_rows AS (SELECT ${columns} FROM ${stored} WHERE content_hash = $2),
gone AS (
    SELECT
        struct_pack(${packed_key}) AS row_key,
        struct_pack(${packed_row}) AS old_row,
        row_number() OVER (PARTITION BY ${key} ORDER BY ${columns}) AS n
    FROM (SELECT * FROM old_rows EXCEPT ALL SELECT * FROM new_rows)
),
come AS (
    SELECT
        struct_pack(${packed_key}) AS row_key,
        struct_pack(${packed_row}) AS new_row,
        row_number() OVER (PARTITION BY ${key} ORDER BY ${columns}) AS n
    FROM (SELECT * FROM new_rows EXCEPT ALL SELECT * FROM old_rows)
)
SELECT
    CASE WHEN gone.n IS NULL THEN 'added' WHEN come.n IS NULL THEN 'removed' ELSE 'changed' END AS change,
    coalesce(gone.row_key, come.row_key) AS either_key,
    old_row,
    new_row
FROM gone
FULL JOIN come ON gone.row_key IS NOT DISTINCT FROM come.row_key AND gone.n = come.n
ORDER BY either_key, change
