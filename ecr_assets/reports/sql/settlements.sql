SELECT * FROM member_settlements WHERE month = $month ORDER BY billing, member
