#!/usr/bin/env python
"""Django's management commands, for the data folder in TAI256C_DATA_DIR or the user's own."""

import os
import sys

from django.core.management import execute_from_command_line

if __name__ == "__main__":
    if sys.argv[1:2] == ["runserver"]:
        sys.exit("Use ./run: runserver starts no workers, and would let every user of this machine in.")
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tai256c_site.settings")
    execute_from_command_line(sys.argv)
