"""Everything that the database holds, with what analysts use most at the front."""

from ecr_assets.warehouse import billing_papers, billing_tables, tables, views

TABLES = (*tables.TABLES, *billing_tables.TABLES, *billing_papers.TABLES)
VIEWS = (*views.VIEWS, *billing_tables.VIEWS, *billing_papers.VIEWS)  # each after those that it reads

_INPUT_COPIES = (*views.INPUT_VIEWS.values(), *tables.STORED_INPUTS.values())

PUBLISHED = (*(table for table in (*VIEWS, *TABLES) if table not in _INPUT_COPIES), *_INPUT_COPIES)
