"""Panels of horizontal bars, in SVG."""

from html import escape

_WIDTH, _MARGIN, _ROW = 790, 16, 26
_BARS_START, _LONGEST_BAR = 250, 360

# It has a background of its own, since a page's theme need not be the one that the browser prefers.
_STYLE = """
text { font: 14px system-ui, sans-serif; fill: #1f2328 }
.title { font-weight: 600 }
.ground { fill: #ffffff }
.bar { fill: #3b7dd8 }
@media (prefers-color-scheme: dark) { text { fill: #e6edf3 } .ground { fill: #0d1117 } }
"""


def svg(figures):
    panels = {}
    for figure in figures:
        if figure.bar:
            panels.setdefault(figure.bar[0], []).append(figure)
    shapes, y = [], 0
    for title, bars in panels.items():
        y += _ROW + 6
        shapes.append(f'<text class="title" x="{_MARGIN}" y="{y}">{escape(title)}</text>')
        largest = max(figure.value for figure in bars)
        for figure in bars:
            y += _ROW
            length = round(_LONGEST_BAR * figure.value / largest)
            shapes += [
                f'<text x="{_MARGIN}" y="{y}">{escape(figure.bar[1])}</text>',
                f'<rect class="bar" x="{_BARS_START}" y="{y - 14}" width="{length}" height="18"/>',
                f'<text x="{_BARS_START + length + 8}" y="{y}">{escape(figure.amount)}</text>',
            ]
        y += _MARGIN
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{y}" viewBox="0 0 {_WIDTH} {y}">',
        f"<title>{escape('; '.join(panels))}</title>",
        f"<style>{_STYLE}</style>",
        f'<rect class="ground" width="{_WIDTH}" height="{y}"/>',
        *shapes,
        "</svg>\n",
    ]
    return "\n".join(lines)
