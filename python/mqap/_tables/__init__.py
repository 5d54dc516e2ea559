"""Problems from users' own tables."""
