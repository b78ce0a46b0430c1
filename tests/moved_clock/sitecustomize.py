"""Starts the clock at CLOCK in each Python process that has this folder on PYTHONPATH.

The first process works out the offset and its children inherit it, so they all agree on the time.
"""

import os
import time
from datetime import datetime

import time_machine

if "CLOCK_OFFSET" not in os.environ:
    try:
        start = datetime.fromisoformat(os.environ["CLOCK"])
    except (KeyError, ValueError):
        # After any other exception here, Python would carry on with the real clock.
        raise SystemExit("Give CLOCK as an instant, such as 2027-03-28T00:55Z.") from None
    os.environ["CLOCK_OFFSET"] = str(start.timestamp() - time.time())

time_machine.travel(time.time() + float(os.environ["CLOCK_OFFSET"])).start()
time.time()  # The moved clock runs only from its first reading.
