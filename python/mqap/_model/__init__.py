"""Problems, solutions, results and archives, as plain values in memory."""
