"""What people call the derivation codes and the rule sets."""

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
    return f"{code}: {CODES[code]}" if code in CODES else code


def rules_name(rules: str) -> str:
    return f"{rules} ({RULES[rules]})" if rules in RULES else rules
