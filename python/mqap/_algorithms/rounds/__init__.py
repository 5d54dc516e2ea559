"""One search in rounds of counted work, which can be resumed and spread over many workers.

In each round every worker searches on from the merged front, with a seed of its own. A round is a
function of the state before it, so it does not matter where it runs, or how often.
"""
