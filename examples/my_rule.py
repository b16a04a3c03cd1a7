"""A formula to audit: `tercet audit examples/my_rule.py`.

It is Dai and Kou's two-term direction, with beta kept above a floor. Change it, and audit again.
"""


def rule(step):
    g, d, s, y = step.g, step.d, step.s, step.y
    beta = (g @ y) / (d @ y) - (y @ y) / (s @ y) * (g @ s) / (d @ y)
    floor = 0.5 * (g @ d) / (d @ d)
    return -g + max(beta, floor) * d
