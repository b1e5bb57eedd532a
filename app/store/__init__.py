"""The database: tables, migrations and queries. Each query takes a connection, and none commits."""
