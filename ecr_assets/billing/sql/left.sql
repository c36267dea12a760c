-- `amounts_due`, with what is left divided: a buyer's is to bill, and the market's is only to book.
SELECT
    amounts_due.*,
    if(is_market, 0, left_usd) AS to_bill_usd,
    if(is_market, left_usd, 0) AS to_book_usd
FROM amounts_due
LEFT JOIN (
    SELECT month, transaction_id, company, NOT bool_or(is_invoiced) AS is_market
    FROM due_history
    JOIN months USING (month)
    WHERE due_history.revision IN (due_revision, billed_revision)
    GROUP BY month, transaction_id, company
) USING (month, transaction_id, company)
