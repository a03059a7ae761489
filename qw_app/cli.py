"""The `qweibull` command."""

import sys

from qw_app.launch import launch


def main() -> None:
    launch(sys.argv[1:])
