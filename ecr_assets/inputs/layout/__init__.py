"""From a grid of cells to a table's header and rows."""
