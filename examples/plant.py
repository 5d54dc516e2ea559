"""Lay out a plant from its workbook: the least material handling for a given cost of moving."""

from pathlib import Path

import mqap

BUDGET = 120  # Thousands of euros.

problem = mqap.read(Path(__file__).with_name("plant.xlsx"), report=print)
# Starting from today's layout puts "move nothing" on the front, so any budget can be met.
result = mqap.solve(problem, start=[problem.current], evaluations=10**7, seed=1)
chosen = result.best("material", caps={"moving": BUDGET})

print(f"\nOf {len(result)} layouts on the front, the best within the budget has\n{chosen}\n")
print(chosen.compare(problem))
