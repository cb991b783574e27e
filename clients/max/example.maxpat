{
  "patcher": {
    "fileversion": 1,
    "appversion": {"major": 8, "minor": 0, "revision": 0, "architecture": "x64", "modernui": 1},
    "rect": [100, 100, 900, 560],
    "boxes": [
      {"box": {"id": "obj-1", "maxclass": "comment", "numinlets": 1, "numoutlets": 0, "patching_rect": [20, 10, 560, 48], "text": "Draws the voter's histogram, and plays it and the fern. Start a server with ./weft run."}},
      {"box": {"id": "obj-2", "maxclass": "message", "numinlets": 2, "numoutlets": 1, "patching_rect": [20, 60, 289, 22], "text": "/voter/tuning harmonic, /voter/note 110", "outlettype": [""]}},
      {"box": {"id": "obj-3", "maxclass": "kslider", "numinlets": 2, "numoutlets": 2, "patching_rect": [40, 95, 336, 53], "outlettype": ["", ""]}},
      {"box": {"id": "obj-4", "maxclass": "newobj", "numinlets": 1, "numoutlets": 1, "patching_rect": [40, 160, 44, 22], "text": "mtof", "outlettype": [""]}},
      {"box": {"id": "obj-5", "maxclass": "message", "numinlets": 2, "numoutlets": 1, "patching_rect": [40, 190, 114, 22], "text": "/voter/note $1", "outlettype": [""]}},
      {"box": {"id": "obj-6", "maxclass": "message", "numinlets": 2, "numoutlets": 1, "patching_rect": [180, 190, 142, 22], "text": "/fern/shape spiral", "outlettype": [""]}},
      {"box": {"id": "obj-7", "maxclass": "newobj", "numinlets": 1, "numoutlets": 2, "patching_rect": [20, 235, 212, 22], "text": "weft max 127.0.0.1 9770 9780", "outlettype": ["", ""]}},
      {"box": {"id": "obj-8", "maxclass": "flonum", "numinlets": 1, "numoutlets": 2, "patching_rect": [440, 60, 60, 22], "outlettype": ["", ""]}},
      {"box": {"id": "obj-9", "maxclass": "newobj", "numinlets": 1, "numoutlets": 1, "patching_rect": [440, 100, 212, 22], "text": "weft.param max /fern/density", "outlettype": [""]}},
      {"box": {"id": "obj-10", "maxclass": "newobj", "numinlets": 1, "numoutlets": 1, "patching_rect": [440, 140, 93, 22], "text": "prepend set", "outlettype": [""]}},
      {"box": {"id": "obj-11", "maxclass": "newobj", "numinlets": 0, "numoutlets": 1, "patching_rect": [20, 290, 303, 22], "text": "weft.stream max /voter/state/histogram 30", "outlettype": [""]}},
      {"box": {"id": "obj-12", "maxclass": "multislider", "numinlets": 1, "numoutlets": 2, "patching_rect": [20, 330, 400, 180], "outlettype": ["", ""], "size": 12, "setminmax": [0, 0.5], "setstyle": 1, "ignoreclick": 1}},
      {"box": {"id": "obj-13", "maxclass": "comment", "numinlets": 1, "numoutlets": 0, "patching_rect": [680, 10, 200, 62], "text": "For a server on another computer, type its address and its key, and press Return after each."}},
      {"box": {"id": "obj-14", "maxclass": "comment", "numinlets": 1, "numoutlets": 0, "patching_rect": [680, 80, 60, 20], "text": "host"}},
      {"box": {"id": "obj-15", "maxclass": "textedit", "numinlets": 1, "numoutlets": 4, "patching_rect": [680, 102, 190, 22], "outlettype": ["", "", "", ""], "keymode": 1, "outputmode": 1, "lines": 1, "varname": "host"}},
      {"box": {"id": "obj-16", "maxclass": "newobj", "numinlets": 2, "numoutlets": 2, "patching_rect": [680, 134, 72, 22], "text": "route text", "outlettype": ["", ""]}},
      {"box": {"id": "obj-17", "maxclass": "newobj", "numinlets": 1, "numoutlets": 1, "patching_rect": [680, 166, 93, 22], "text": "prepend host", "outlettype": [""]}},
      {"box": {"id": "obj-18", "maxclass": "comment", "numinlets": 1, "numoutlets": 0, "patching_rect": [680, 210, 60, 20], "text": "key"}},
      {"box": {"id": "obj-19", "maxclass": "textedit", "numinlets": 1, "numoutlets": 4, "patching_rect": [680, 232, 190, 22], "outlettype": ["", "", "", ""], "keymode": 1, "outputmode": 1, "lines": 1, "varname": "key"}},
      {"box": {"id": "obj-20", "maxclass": "newobj", "numinlets": 2, "numoutlets": 2, "patching_rect": [680, 264, 72, 22], "text": "route text", "outlettype": ["", ""]}},
      {"box": {"id": "obj-21", "maxclass": "newobj", "numinlets": 1, "numoutlets": 1, "patching_rect": [680, 296, 93, 22], "text": "prepend key", "outlettype": [""]}}
    ],
    "lines": [
      {"patchline": {"source": ["obj-2", 0], "destination": ["obj-7", 0]}},
      {"patchline": {"source": ["obj-3", 0], "destination": ["obj-4", 0]}},
      {"patchline": {"source": ["obj-4", 0], "destination": ["obj-5", 0]}},
      {"patchline": {"source": ["obj-5", 0], "destination": ["obj-7", 0]}},
      {"patchline": {"source": ["obj-6", 0], "destination": ["obj-7", 0]}},
      {"patchline": {"source": ["obj-8", 0], "destination": ["obj-9", 0]}},
      {"patchline": {"source": ["obj-9", 0], "destination": ["obj-10", 0]}},
      {"patchline": {"source": ["obj-10", 0], "destination": ["obj-8", 0]}},
      {"patchline": {"source": ["obj-11", 0], "destination": ["obj-12", 0]}},
      {"patchline": {"source": ["obj-15", 0], "destination": ["obj-16", 0]}},
      {"patchline": {"source": ["obj-16", 0], "destination": ["obj-17", 0]}},
      {"patchline": {"source": ["obj-17", 0], "destination": ["obj-7", 0]}},
      {"patchline": {"source": ["obj-19", 0], "destination": ["obj-20", 0]}},
      {"patchline": {"source": ["obj-20", 0], "destination": ["obj-21", 0]}},
      {"patchline": {"source": ["obj-21", 0], "destination": ["obj-7", 0]}}
    ]
  }
}
