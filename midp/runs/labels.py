"""Descriptions, for pages, of the price derivation codes and the rule sets."""

# Each pair of codes is one case: the first when the system is short, the second when it is long.
_CASES = {
    "AF": "main and market price",
    "BG": "market price capped",
    "CH": "no market volume",
    "DI": "no priced volume",
    "EJ": "nothing to price by",
    "PN": "single price",
}
CODES = {
    code: f"{side}, {case}"
    for codes, case in _CASES.items()
    for code, side in zip(codes, ("short", "long"), strict=True)
} | {"K": "balanced, market price", "L": "balanced, no market volume"}

RULES = {
    "p78": "dual price, as written",
    "p104": "dual price, as operated",
    "p205": "dearest volume",
    "p217": "flagged actions",
    "p305": "single price",
}


def code_name(code: str) -> str:
    """Return a derivation code with its meaning, such as "K: balanced, market price"."""
    return f"{code}: {CODES[code]}" if code in CODES else code


def rules_name(rules: str) -> str:
    """Return a rule set's name with its description, such as "p305 (single price)"."""
    return f"{rules} ({RULES[rules]})" if rules in RULES else rules
