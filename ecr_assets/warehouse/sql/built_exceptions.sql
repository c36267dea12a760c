SELECT * FROM staged.input_warnings
UNION ALL SELECT * FROM staged.regulation_exceptions
UNION ALL SELECT * FROM staged.reconstruction_exceptions
UNION ALL SELECT * FROM staged.adjustment_exceptions
