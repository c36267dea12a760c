"""From a pool's folders to the files and sheets that hold each table."""
