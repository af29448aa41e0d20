"""A run and its incidents as one web page, which needs no network and no server.

Read `page` first: it joins the HTML, the style, the scripts and the data. `contents` makes that
data, `selection` keeps it small, `stories` has each incident's explanation, `curves` the signals,
and `packing` turns arrays into text. In the browser, `drawing.js` has the swarm and the map,
`curves.js` the signals, `why.js` the explanation, and `page.js` the lists and the controls.
"""

from .page import Replay, replay

__all__ = ["Replay", "replay"]
