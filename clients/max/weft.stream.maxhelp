{
  "patcher": {
    "fileversion": 1,
    "appversion": {"major": 8, "minor": 0, "revision": 0, "architecture": "x64", "modernui": 1},
    "rect": [100, 100, 720, 560],
    "boxes": [
      {"box": {"id": "obj-1", "maxclass": "comment", "numinlets": 1, "numoutlets": 0, "patching_rect": [20, 10, 560, 48], "text": "weft.stream NAME ADDRESS RATE subscribes through the weft called NAME, and outputs each whole frame, of up to 32767 values, as a list."}},
      {"box": {"id": "obj-2", "maxclass": "newobj", "numinlets": 1, "numoutlets": 2, "patching_rect": [20, 80, 268, 22], "text": "weft stream-help 127.0.0.1 9770 9783", "outlettype": ["", ""]}},
      {"box": {"id": "obj-3", "maxclass": "newobj", "numinlets": 0, "numoutlets": 1, "patching_rect": [20, 120, 359, 22], "text": "weft.stream stream-help /voter/state/histogram 20", "outlettype": [""]}},
      {"box": {"id": "obj-4", "maxclass": "multislider", "numinlets": 1, "numoutlets": 2, "patching_rect": [20, 160, 300, 160], "outlettype": ["", ""], "size": 12, "setminmax": [0, 0.5], "setstyle": 1, "ignoreclick": 1}}
    ],
    "lines": [
      {"patchline": {"source": ["obj-3", 0], "destination": ["obj-4", 0]}}
    ]
  }
}
