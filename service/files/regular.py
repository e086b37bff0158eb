"""Splitting rows that are all equally wide, several times as fast as `csv` would."""

from itertools import pairwise

import numpy as np

from lifemath.arrays import Mask
from service.files.cells import MOST_COLUMNS

_NEWLINE, _QUOTE, _SPACE = b'\n" '


def regular_columns(block: str, delimiter: str) -> list[str] | None:
    """Each column's trimmed cells, with a newline after each. None if `csv` must decide."""
    codes = np.frombuffer(block.encode(), np.uint8)
    stops = (codes == _NEWLINE) | (codes == ord(delimiter))
    if '"' in block:
        if (unquoted := _unquoted(codes, stops)) is None:
            return None
        codes, stops = unquoted
    ends = np.flatnonzero(stops)
    last = codes[ends] == _NEWLINE
    height, width = int(np.count_nonzero(last)), int(last.argmax()) + 1
    if width > MOST_COLUMNS or ends.size != height * width or not last[width - 1 :: width].all():
        return None
    codes = codes.copy()
    codes[ends] = _NEWLINE
    sizes = np.diff(ends, prepend=-1)
    # Only a cell with a space, or a character beyond ASCII, at either end can need trimming.
    edges = np.stack([codes[ends - sizes + 1], codes[ends - 1]])
    loose = (((edges <= _SPACE) & (edges != _NEWLINE)) | (edges > 127)).any(axis=0)
    # Gather the bytes column by column, so that no cell becomes a string of its own.
    sizes, ends = (values.reshape(height, width).T.ravel() for values in (sizes, ends))
    totals = np.cumsum(sizes)
    gathered = codes[np.repeat(ends + 1 - totals, sizes) + np.arange(codes.size)].tobytes()
    bounds = pairwise([0, *totals[height - 1 :: height].tolist()])
    texts = (gathered[start:stop].decode() for start, stop in bounds)
    return [
        "\n".join(map(str.strip, text.split("\n"))) if trim else text
        for text, trim in zip(texts, loose.reshape(height, width).any(axis=0), strict=True)
    ]


def _unquoted(codes: np.ndarray, stops: Mask) -> tuple[np.ndarray, Mask] | None:
    """Without the quotation marks, if they wrap whole cells that each lie on one line."""
    marks = codes == _QUOTE
    places = np.flatnonzero(marks)
    if places.size % 2:
        return None
    opening, closing = places[::2], places[1::2]
    # A doubled mark closes and opens at once. Index -1 is the block's last newline.
    doubled = marks[closing + 1]
    if (
        not (stops[opening - 1] | marks[opening - 1]).all()
        or not (stops[closing + 1] | doubled).all()
    ):
        return None
    spans = np.diff(places, prepend=0, append=codes.size)
    inside = np.repeat(np.arange(spans.size) % 2 == 1, spans)
    if (inside & (codes == _NEWLINE)).any():
        return None
    keep = ~marks
    keep[closing[doubled]] = True
    return codes[keep], (stops & ~inside)[keep]
