"""The users' database: its tables and views, and how it is read, locked and published to."""
