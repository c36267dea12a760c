SELECT basis, transaction_id, member
FROM (SELECT * FROM statement_history WHERE month = ? AND revision = ?) AS old
FULL JOIN staged.statements AS new USING (basis, transaction_id, member)
WHERE abs(old.mwh - new.mwh) > 1e-6 OR ${any_change}
