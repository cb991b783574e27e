{
  "patcher": {
    "fileversion": 1,
    "appversion": {"major": 8, "minor": 0, "revision": 0, "architecture": "x64", "modernui": 1},
    "rect": [100, 100, 900, 560],
    "boxes": [
      {"box": {"id": "obj-1", "maxclass": "comment", "numinlets": 1, "numoutlets": 0, "patching_rect": [20, 10, 560, 48], "text": "weft NAME HOST PORT REPLY_PORT [KEY] connects to a Weft server. Send it any OSC message. Each weft needs a REPLY_PORT of its own. Start a server with ./weft run."}},
      {"box": {"id": "obj-2", "maxclass": "message", "numinlets": 2, "numoutlets": 1, "patching_rect": [20, 80, 142, 22], "text": "/fern/shape spiral", "outlettype": [""]}},
      {"box": {"id": "obj-3", "maxclass": "message", "numinlets": 2, "numoutlets": 1, "patching_rect": [40, 110, 86, 22], "text": "/fern/gain", "outlettype": [""]}},
      {"box": {"id": "obj-4", "maxclass": "message", "numinlets": 2, "numoutlets": 1, "patching_rect": [60, 140, 247, 22], "text": "/server/glide /fern/density 3 400", "outlettype": [""]}},
      {"box": {"id": "obj-5", "maxclass": "message", "numinlets": 2, "numoutlets": 1, "patching_rect": [80, 170, 149, 22], "text": "/server/claim /fern", "outlettype": [""]}},
      {"box": {"id": "obj-6", "maxclass": "message", "numinlets": 2, "numoutlets": 1, "patching_rect": [100, 200, 121, 22], "text": "/server/release", "outlettype": [""]}},
      {"box": {"id": "obj-7", "maxclass": "newobj", "numinlets": 1, "numoutlets": 2, "patching_rect": [20, 250, 219, 22], "text": "weft help 127.0.0.1 9770 9781", "outlettype": ["", ""]}},
      {"box": {"id": "obj-8", "maxclass": "newobj", "numinlets": 1, "numoutlets": 0, "patching_rect": [20, 290, 93, 22], "text": "print reply"}},
      {"box": {"id": "obj-9", "maxclass": "comment", "numinlets": 1, "numoutlets": 0, "patching_rect": [680, 10, 200, 62], "text": "For a server on another computer, type its address and its key, and press Return after each."}},
      {"box": {"id": "obj-10", "maxclass": "comment", "numinlets": 1, "numoutlets": 0, "patching_rect": [680, 80, 60, 20], "text": "host"}},
      {"box": {"id": "obj-11", "maxclass": "textedit", "numinlets": 1, "numoutlets": 4, "patching_rect": [680, 102, 190, 22], "outlettype": ["", "", "", ""], "keymode": 1, "outputmode": 1, "lines": 1, "varname": "host"}},
      {"box": {"id": "obj-12", "maxclass": "newobj", "numinlets": 2, "numoutlets": 2, "patching_rect": [680, 134, 72, 22], "text": "route text", "outlettype": ["", ""]}},
      {"box": {"id": "obj-13", "maxclass": "newobj", "numinlets": 1, "numoutlets": 1, "patching_rect": [680, 166, 93, 22], "text": "prepend host", "outlettype": [""]}},
      {"box": {"id": "obj-14", "maxclass": "comment", "numinlets": 1, "numoutlets": 0, "patching_rect": [680, 210, 60, 20], "text": "key"}},
      {"box": {"id": "obj-15", "maxclass": "textedit", "numinlets": 1, "numoutlets": 4, "patching_rect": [680, 232, 190, 22], "outlettype": ["", "", "", ""], "keymode": 1, "outputmode": 1, "lines": 1, "varname": "key"}},
      {"box": {"id": "obj-16", "maxclass": "newobj", "numinlets": 2, "numoutlets": 2, "patching_rect": [680, 264, 72, 22], "text": "route text", "outlettype": ["", ""]}},
      {"box": {"id": "obj-17", "maxclass": "newobj", "numinlets": 1, "numoutlets": 1, "patching_rect": [680, 296, 93, 22], "text": "prepend key", "outlettype": [""]}}
    ],
    "lines": [
      {"patchline": {"source": ["obj-2", 0], "destination": ["obj-7", 0]}},
      {"patchline": {"source": ["obj-3", 0], "destination": ["obj-7", 0]}},
      {"patchline": {"source": ["obj-4", 0], "destination": ["obj-7", 0]}},
      {"patchline": {"source": ["obj-5", 0], "destination": ["obj-7", 0]}},
      {"patchline": {"source": ["obj-6", 0], "destination": ["obj-7", 0]}},
      {"patchline": {"source": ["obj-7", 0], "destination": ["obj-8", 0]}},
      {"patchline": {"source": ["obj-11", 0], "destination": ["obj-12", 0]}},
      {"patchline": {"source": ["obj-12", 0], "destination": ["obj-13", 0]}},
      {"patchline": {"source": ["obj-13", 0], "destination": ["obj-7", 0]}},
      {"patchline": {"source": ["obj-15", 0], "destination": ["obj-16", 0]}},
      {"patchline": {"source": ["obj-16", 0], "destination": ["obj-17", 0]}},
      {"patchline": {"source": ["obj-17", 0], "destination": ["obj-7", 0]}}
    ]
  }
}
