SELECT * FROM member_dues WHERE month = $month AND revision = $revision ORDER BY member
