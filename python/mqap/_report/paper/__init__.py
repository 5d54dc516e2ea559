"""The experiment of Drugan's Table II: its design, its measures and the verdicts on its claims."""
