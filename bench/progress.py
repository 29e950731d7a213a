"""A progress bar, on standard error so that the figures can be piped."""

import sys


def show(what, count, total):
    """Rewrites one line of a terminal. Anywhere else, only the finished bar is written."""
    is_finished, is_terminal = count >= total, sys.stderr.isatty()
    if is_finished or is_terminal:
        bar = "#" * (30 * min(count, total) // total)
        line = f"  {what:<36}[{bar:<30}] {count:,} of {total:,}"
        print(line, end="\n" if is_finished else "\r", file=sys.stderr, flush=True)
