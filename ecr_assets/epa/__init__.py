"""Makes a pool from EPA's hourly monitoring files and EIA's fuel receipts. Start reading at `fleet.py`."""
