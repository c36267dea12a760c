SELECT
    p.month,
    p.revision,
    CASE WHEN r.status = 'adjusted' THEN 'actual' ELSE 'estimated' END AS basis,
    r.status,
    r.is_partial,
    r.hours,
    r.errors,
    r.regulation_usd,
    p.pool_name,
    r.timezone,
    r.solver,
    r.product_version,
    (SELECT count(*) FROM exceptions AS e WHERE e.month = p.month AND e.severity = 'warning') AS warnings,
    p.published_at_utc,
    c.revision AS closed_revision,
    c.closed_at_utc,
    r.method,
    r.edition,
    b.billing AS last_billing,
    b.revision AS billed_revision,
    CASE WHEN b.basis = 'actual' AND r.status <> 'adjusted' THEN b.revision ELSE p.revision END AS due_revision
FROM publications AS p
JOIN revisions AS r ON r.month = p.month AND r.revision = p.revision
LEFT JOIN closings AS c ON c.month = p.month
LEFT JOIN (
    SELECT * FROM billings WHERE stands QUALIFY billing = max(billing) OVER (PARTITION BY month)
) AS b ON b.month = p.month
