from app.storage.migrate import open_database
from app.storage.tables.stations import StationRow


def test_a_transaction_that_outlasts_the_closing_leaves_no_connection_open(postgres):
    database = open_database(postgres.new_database())
    with database.transaction() as db:
        db.get(StationRow, "none")
        connection = db.connection().connection.driver_connection
        database.close()
        assert not connection.closed
    assert connection.closed
