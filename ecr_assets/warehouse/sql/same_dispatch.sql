SELECT month
FROM publications
WHERE month = $1
    AND dispatch_hash = $2
    AND (SELECT count(*) FROM quantities WHERE month = $1) = (SELECT count(*) FROM staged.quantities)
