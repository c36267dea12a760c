"""Everything that the database holds, with what analysts use most at the front."""

from ecr_assets.warehouse import billing_papers, billing_tables, tables, views

TABLES = (*tables.TABLES, *billing_tables.TABLES, *billing_papers.TABLES)
VIEWS = (*views.VIEWS, *billing_tables.VIEWS, *billing_papers.VIEWS)  # each after those that it reads

# What each revision keeps for good. Whatever copies or renumbers a revision must take all of these.
OF_A_REVISION = tuple(
    table.name for table in (*tables.TABLES, *billing_tables.TABLES) if table.key[:2] == ("month", "revision")
)

_INPUT_COPIES = (*views.INPUT_VIEWS.values(), *tables.STORED_INPUTS.values())

PUBLISHED = (*(table for table in (*VIEWS, *TABLES) if table not in _INPUT_COPIES), *_INPUT_COPIES)
