-- The closed months in which a member's cost, or its share of the margin, is not as it was last billed.
SELECT month FROM billing_corrections
UNION
SELECT month
FROM member_dues
JOIN months USING (month)
WHERE member_dues.revision IN (billed_revision, due_revision) AND billed_revision < due_revision
GROUP BY month, member
HAVING sum(if(member_dues.revision = due_revision, margin_usd, -margin_usd)) <> 0
