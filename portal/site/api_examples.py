"""Made-up examples for the OpenAPI document, by the name of the field or parameter."""

from typing import Any

PERIOD = {
    "settlement_date": "2024-05-07",
    "settlement_period": 20,
    "offers": [{"bm_unit": "T_GEN-1", "pair": 1, "volume": "100", "price": "80", "tlm": "0.98"}],
    "bids": [{"bm_unit": "T_DEM-1", "pair": -1, "volume": "-40", "price": "10"}],
}
_MARKET = [{"provider": "APXMIDP", "price": "41.25", "volume": "501.15", "threshold": "25"}]

_BY_NAME: dict[str, str | int] = {
    **dict.fromkeys(("date", "settlement_date", "from", "to"), "2024-05-07"),
    **dict.fromkeys(("settlement_period", "period"), 20),
    **dict.fromkeys(("price", "submitted_price"), "41.25"),
    **dict.fromkeys(("market_price", "ssp", "issp"), "41.25000"),
    **dict.fromkeys(("sbp", "isbp"), "80.00000"),
    **dict.fromkeys(("niv", "iniv"), "60.000"),
    "volume": "501.150",
    "threshold": "25.000",
    "provider": "APXMIDP",
    "derivation_code": "A",
    "received_at": "2024-05-08T09:00:00Z",
    "file_name": "report.csv",
    "cause": "The reporting database is being restored.",
}
_BODIES = {
    "/api/v1/price/": PERIOD | {"market_index": _MARKET},
    "/api/v1/price/compare/": PERIOD | {"market_index": _MARKET},
    "/api/v1/balancing/{date}/": {"periods": [PERIOD]},
    "/api/v1/indicative-balancing/{date}/": {"periods": [PERIOD]},
}


def add_examples(result: dict[str, Any], **_: object) -> dict[str, Any]:
    """Add the examples to the OpenAPI document. This is a hook that drf-spectacular calls."""
    for component in result["components"]["schemas"].values():
        for name, field in component.get("properties", {}).items():
            _add_example(name, field)
    for path, operations in result["paths"].items():
        for operation in operations.values():
            for parameter in operation.get("parameters", []):
                _add_example(parameter["name"], parameter["schema"])
            if path in _BODIES and "requestBody" in operation:
                operation["requestBody"]["content"]["application/json"]["example"] = _BODIES[path]
                operation["requestBody"]["required"] = True
    return result


def _add_example(name: str, schema: dict[str, object]) -> None:
    """Give a text or integer field the example for its name, unless it has one already."""
    if name in _BY_NAME and schema.get("type") in ("string", "integer"):
        example = _BY_NAME[name]
        schema.setdefault("example", str(example) if schema["type"] == "string" else example)
