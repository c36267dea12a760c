"""How large the inputs may be. Each limit is tested before the memory that it guards is taken."""

MAX_FILE_BYTES = 300_000_000  # for a workbook, unpacked
MAX_XML_BYTES = 20_000_000  # of what a workbook needs held whole: its styles, or one row
MAX_ROWS = 5_000_000
MAX_ROWS_WITHOUT_HOURS = 200_000  # in a table such as units or heat_rates
MAX_LINE_LENGTH = 1_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 70_000_000
MAX_CELLS_HELD_WHOLE = 10_000_000  # in an .xls, .xlsb or .ods workbook, blanks included
MAX_DISTINCT_CELLS = 3_000_000
MAX_NAME_LENGTH = 200

MAX_UNITS = 6_000
MAX_TRANSACTIONS = 6_000
MAX_AXES = 500
MAX_CURVES_OF_A_UNIT = 200
MAX_SPAN_HOURS = 2_000_000  # the hours of the month that a table's spans cover, summed over its rows
