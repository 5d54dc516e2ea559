"""Documents made from a study: its web page, and the verdicts on the paper's claims."""
