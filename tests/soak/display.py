"""Progress while a scenario runs, and its figures at the end."""

import asyncio
import sys
import time

from tests.support.waiting import PATIENCE, until

# Longer than the bridge's longest backoff at a provider that works.
_STALL = 60 + PATIENCE


class Display:
    def __init__(self, shows_progress):
        self._shows_progress = shows_progress

    async def follow(self, what, done, total):
        """Waits until `done()` reaches `total`. False if it stops moving first."""
        began = shown_at = time.monotonic()
        is_terminal = sys.stdout.isatty()
        while (count := done()) < total:
            try:
                await until(lambda: done() != count, timeout=_STALL)
            except TimeoutError:
                break
            await asyncio.sleep(0.02)
            if time.monotonic() - shown_at >= (0.5 if is_terminal else 10):
                shown_at = time.monotonic()
                self._show(what, done(), total, began, end="\r" if is_terminal else "\n")
        self._show(what, count, total, began, end="\n")
        return count >= total

    def figures(self, title, figures):
        print(f"\n{title}")
        for name, value in figures.items():
            print(f"  {name:<52}{value:>12{',.2f' if isinstance(value, float) else ','}}")

    def _show(self, what, count, total, began, end):
        if self._shows_progress:
            bar = "#" * (30 * min(count, total) // max(total, 1))
            seconds = time.monotonic() - began
            print(f"{what:<12}[{bar:<30}] {count:,} of {total:,} in {seconds:.0f} s", end=end, flush=True)
