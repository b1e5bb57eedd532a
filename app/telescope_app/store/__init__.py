"""The database: tables, migrations and queries. Each query takes a connection, and none commits.

Statements on the way of an ask or an observation are built once, at import: building one costs more than running it.
"""
