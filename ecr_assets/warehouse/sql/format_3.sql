-- In format 2, a month whose billings were all voided took the root's tables again. It keeps those that it has.
INSERT INTO restatements BY NAME
SELECT month, restated_revision AS revision FROM closings WHERE restated_revision IS NOT NULL
UNION ALL
SELECT month, revision FROM months WHERE last_billing IS NULL AND month IN (SELECT month FROM billing_log)
