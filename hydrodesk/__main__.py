"""`python -m hydrodesk`."""

import sys

from hydrodesk.cli import main

if __name__ == "__main__":
    sys.exit(main())
