-- Of the given months, the closed ones that have anything left to bill, or lack the actuals that were billed.
SELECT month
FROM months
WHERE list_contains(?, month) AND last_billing IS NOT NULL AND (
    due_revision <> revision
    OR month IN (${billing/members_moved})
    OR month IN (SELECT month FROM amounts_due WHERE left_usd <> 0)
)
ORDER BY month
