#!/usr/bin/env python
"""Django's management commands, for the data folder in TAI256C_DATA_DIR or the user's own."""

import os
import sys

from django.core.management import execute_from_command_line

if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tai256c_site.settings")
    execute_from_command_line(sys.argv)
