#!/usr/bin/env python
"""The `midp-portal` command, for use in a checkout."""

import sys

from portal.cli import main

if __name__ == "__main__":
    sys.exit(main())
