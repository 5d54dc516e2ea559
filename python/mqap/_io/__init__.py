"""Reading and writing files, and handing problems and results to other libraries."""
