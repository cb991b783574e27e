{
  "patcher": {
    "fileversion": 1,
    "appversion": {"major": 8, "minor": 0, "revision": 0, "architecture": "x64", "modernui": 1},
    "rect": [100, 100, 900, 560],
    "boxes": [
      {"box": {"id": "obj-1", "maxclass": "comment", "numinlets": 1, "numoutlets": 0, "patching_rect": [20, 10, 560, 48], "text": "weft.stream NAME ADDRESS RATE subscribes through the weft called NAME, and outputs each whole frame, of up to 32767 values, as a list."}},
      {"box": {"id": "obj-2", "maxclass": "newobj", "numinlets": 1, "numoutlets": 2, "patching_rect": [20, 80, 268, 22], "text": "weft stream-help 127.0.0.1 9770 9783", "outlettype": ["", ""]}},
      {"box": {"id": "obj-3", "maxclass": "newobj", "numinlets": 0, "numoutlets": 1, "patching_rect": [20, 120, 359, 22], "text": "weft.stream stream-help /voter/state/histogram 20", "outlettype": [""]}},
      {"box": {"id": "obj-4", "maxclass": "multislider", "numinlets": 1, "numoutlets": 2, "patching_rect": [20, 160, 300, 160], "outlettype": ["", ""], "size": 12, "setminmax": [0, 0.5], "setstyle": 1, "ignoreclick": 1}},
      {"box": {"id": "obj-5", "maxclass": "comment", "numinlets": 1, "numoutlets": 0, "patching_rect": [680, 10, 200, 62], "text": "For a server on another computer, type its address and its key, and press Return after each."}},
      {"box": {"id": "obj-6", "maxclass": "comment", "numinlets": 1, "numoutlets": 0, "patching_rect": [680, 80, 60, 20], "text": "host"}},
      {"box": {"id": "obj-7", "maxclass": "textedit", "numinlets": 1, "numoutlets": 4, "patching_rect": [680, 102, 190, 22], "outlettype": ["", "", "", ""], "keymode": 1, "outputmode": 1, "lines": 1, "varname": "host"}},
      {"box": {"id": "obj-8", "maxclass": "newobj", "numinlets": 2, "numoutlets": 2, "patching_rect": [680, 134, 72, 22], "text": "route text", "outlettype": ["", ""]}},
      {"box": {"id": "obj-9", "maxclass": "newobj", "numinlets": 1, "numoutlets": 1, "patching_rect": [680, 166, 93, 22], "text": "prepend host", "outlettype": [""]}},
      {"box": {"id": "obj-10", "maxclass": "comment", "numinlets": 1, "numoutlets": 0, "patching_rect": [680, 210, 60, 20], "text": "key"}},
      {"box": {"id": "obj-11", "maxclass": "textedit", "numinlets": 1, "numoutlets": 4, "patching_rect": [680, 232, 190, 22], "outlettype": ["", "", "", ""], "keymode": 1, "outputmode": 1, "lines": 1, "varname": "key"}},
      {"box": {"id": "obj-12", "maxclass": "newobj", "numinlets": 2, "numoutlets": 2, "patching_rect": [680, 264, 72, 22], "text": "route text", "outlettype": ["", ""]}},
      {"box": {"id": "obj-13", "maxclass": "newobj", "numinlets": 1, "numoutlets": 1, "patching_rect": [680, 296, 93, 22], "text": "prepend key", "outlettype": [""]}}
    ],
    "lines": [
      {"patchline": {"source": ["obj-3", 0], "destination": ["obj-4", 0]}},
      {"patchline": {"source": ["obj-7", 0], "destination": ["obj-8", 0]}},
      {"patchline": {"source": ["obj-8", 0], "destination": ["obj-9", 0]}},
      {"patchline": {"source": ["obj-9", 0], "destination": ["obj-2", 0]}},
      {"patchline": {"source": ["obj-11", 0], "destination": ["obj-12", 0]}},
      {"patchline": {"source": ["obj-12", 0], "destination": ["obj-13", 0]}},
      {"patchline": {"source": ["obj-13", 0], "destination": ["obj-2", 0]}}
    ]
  }
}
