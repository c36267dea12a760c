SELECT * FROM build.input_warnings
UNION ALL SELECT * FROM build.regulation_exceptions
UNION ALL SELECT * FROM build.reconstruction_exceptions
UNION ALL SELECT * FROM build.adjustment_exceptions
