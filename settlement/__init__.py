"""The calendar, Market Index Data and imbalance prices of the Balancing and Settlement Code.

This package is the public Python API. It uses no Django, no clock and no database, and its
arithmetic is exact. Import from its modules:

    period        Read a Settlement Period from JSON: `parse_period`, `Period`, `InvalidPeriod`
    pricing       Price it under a named rule set: `price_period`
    result        What pricing returns: `PricedPeriod`
    conversion    Restate a period for rules that it was not written for
    derivation    The two system prices, from the main price and the market price
    calendar      Settlement Days and Periods, Gate Closure and Business Days
    timetable     When each settlement run falls due
    market_index  What a provider's data counts for, and the market price
    thresholds    Which liquidity threshold applies to a period
    methodology   Which trades count towards Market Index Data, and with what weight
    trades        Market Index Data from trades
    decimals      Rounding and printing exact figures
    shapes        Types for the JSON of a period and of its result

The other modules do the work behind those:

    Reading       records, fields, checking, decoding, reading
    Pricing       p78 and book (up to P205), itemised (from P217), tagging, parameters
    Explaining    explanation, itemised_explanation
"""
