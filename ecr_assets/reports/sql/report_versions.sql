-- A month's reports are out of date once any of these has changed.
SELECT
    p.month,
    md5(concat_ws(
        ' ',
        p.revision,
        r.created_at_utc,
        p.pool_name,
        (SELECT count(*) FROM billing_log AS b WHERE b.month = p.month),
        (SELECT nullif(count(*), 0) FROM invoice_documents AS d WHERE d.month = p.month AND d.issue > 1),
        (SELECT sum(hash(e.code, e.message)) FROM exceptions AS e WHERE e.month = p.month)
    )) AS version
FROM publications AS p
JOIN revisions AS r ON r.month = p.month AND r.revision = p.revision
