// A transaction that does nothing, but ends with the database's newest bookmark.
RETURN true AS up
